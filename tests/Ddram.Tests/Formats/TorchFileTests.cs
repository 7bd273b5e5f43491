using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using Ddram.Formats.Torch;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Formats;

public sealed class TorchFileTests
{
    public static TheoryData<string> Forms => ["extractors/tensors-zip.pth", "extractors/tensors-legacy.pth"];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Views_and_every_element_type_give_the_values_that_pytorch_does(string name)
    {
        var file = Assert.IsType<PyObject>(Read(File.ReadAllBytes(Repository.Data(name))));

        Assert.All(
            JsonNode.Parse(File.ReadAllText(Repository.Data("extractors/tensors.expected.json")))!.AsObject(),
            expected =>
            {
                var tensor = Assert.IsType<Tensor>(file[expected.Key]);
                var rows = expected.Value as JsonArray;
                Assert.Equal(rows is null ? [] : [rows.Count, rows[0]!.AsArray().Count], tensor.Shape);
                Assert.Equal(
                    rows?.SelectMany(row => row!.AsArray()).Select(value => (float)value!) ?? [(float)expected.Value!],
                    tensor.ToFloats()
                );
            }
        );
    }

    [Fact]
    public void Any_value_reads_back_from_a_pickle_of_either_protocol() =>
        Assert.All(Seeded.Draw(Gen.Select(Values(depth: 3), Gen.OneOf(2, 4)), 500), drawn =>
        {
            // The second is written as a reference to the first.
            object?[] twice = [drawn.Item1, drawn.Item1];

            Assert.Equal(Spell(twice), Spell(Read(new Pickler(drawn.Item2).Dump(twice))));
        });

    [Fact]
    public void Any_view_reads_back_in_either_form() =>
        Assert.All(Seeded.Draw(Gen.Select(TestTensors.Views.Array[1, 3], Gen.Bool), 300), drawn =>
        {
            var (views, zipped) = drawn;

            var tensors = Assert
                .IsType<object?[]>(Read(zipped ? TestTensors.ZipFile(views) : TestTensors.LegacyFile(views)))
                .Cast<Tensor>()
                .ToList();

            Assert.Equal(views.Select(view => view.Shape), tensors.Select(tensor => tensor.Shape));
            Assert.Equal(views.Select(view => view.Expected()), tensors.Select(tensor => tensor.ToFloats()));
        });

    [Fact]
    public void A_slice_of_a_view_gives_its_stored_bytes()
    {
        var transposed = new View("ShortStorage", [0, 1, 2, 3, 4, 5], 0, [3, 2], [1, 3]);

        var tensor = Assert.IsType<Tensor>(Read(TestTensors.LegacyFile(transposed)));

        Assert.Equal([1, 0, 4, 0, 2, 0, 5, 0], tensor.Slice(1, 2).ToBytes());
    }

    [Theory]
    [InlineData("edm/ddpmpp-edm.pkl")]
    [InlineData("families/dit.pt")]
    public void Tensors_stay_in_the_file_until_they_are_read(string name)
    {
        using var file = new CountingStream(File.ReadAllBytes(Repository.Data(name)));

        TorchFile.Read(file);

        Assert.InRange(file.BytesRead, 1, file.Length / 2);
    }

    [Fact]
    public void A_changed_weight_in_the_zip_form_fails_its_checksum()
    {
        var file = File.ReadAllBytes(Repository.Data("families/dit.pt"));
        file[file.Length / 2] ^= 1;
        var tensors = Assert.IsType<PyObject>(Read(file)).Items.Values.Cast<Tensor>();

        var error = Assert.Throws<InvalidDataException>(() => tensors.Select(tensor => tensor.ToFloats()).ToList());

        Assert.Contains("checksum", error.Message);
    }

    [Fact]
    public void Text_that_is_turned_into_bytes_again_and_again_takes_memory_once()
    {
        var text = new string('a', 1 << 20);
        var file = new Pickler(2).Dump(
            Enumerable.Range(0, 400).Select(_ => new PyObject("_codecs.encode", [text, "latin1"])).ToArray()
        );

        Assert.InRange(Fuzz.Allocated(() => Read(file)), 0, 8 << 20);
    }

    [Fact]
    public void A_thin_view_of_a_large_storage_takes_only_its_own_memory()
    {
        var ends = new Tensor(
            new Ddram.Formats.Torch.Storage("HalfStorage") { Data = new MemoryStream(new byte[2 << 20]) },
            0,
            [2],
            [(1 << 20) - 1]
        );

        Assert.InRange(Fuzz.Allocated(() => ends.ToFloats()), 0, 1 << 16);
    }

    [Fact]
    public void A_pickle_that_calls_os_system_is_only_a_record_of_the_call()
    {
        var marker = Path.Combine(Path.GetTempPath(), $"ddram-{Guid.NewGuid():N}");
        var command = Encoding.UTF8.GetBytes($"touch {marker}");

        var record = Assert.IsType<PyObject>(
            Read([
                0x80,
                2,
                .. "cos\nsystem\nX"u8,
                .. BitConverter.GetBytes(command.Length),
                .. command,
                0x85,
                .. "R."u8,
            ])
        );

        Assert.Equal("os.system", record.ClassName);
        Assert.Equal([$"touch {marker}"], record.Arguments);
        Assert.False(File.Exists(marker));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    [InlineData("edm/ddpmpp-edm.pkl")]
    public void A_file_cut_off_anywhere_is_called_cut_off(string name)
    {
        var file = File.ReadAllBytes(Repository.Data(name));

        Assert.All(Enumerable.Range(1, 100), step =>
            Assert.Contains("cut off", Refusal(file[..((file.Length - 1) * step / 100)]))
        );
    }

    [Theory]
    [InlineData("\n<!DOCTYPE html><html>Sign in</html>", "web page")]
    [InlineData("version https://git-lfs.github.com/spec/v1", "Git LFS")]
    [InlineData("", "empty")]
    [InlineData("Not Found", "not a PyTorch")]
    public void What_a_failed_download_leaves_is_named(string text, string cause) =>
        Assert.Contains(cause, Refusal(Encoding.UTF8.GetBytes(text)));

    [Fact]
    public void Endless_nesting_is_refused() =>
        Assert.Contains("nested", Refusal([0x80, 2, .. Enumerable.Repeat((byte)'(', 20_000), (byte)'.']));

    [Fact]
    public void Endless_values_are_refused() =>
        Assert.Contains("separate values", Refusal([0x80, 2, .. Enumerable.Repeat((byte)'N', 2_000_001), (byte)'.']));

    [Fact]
    public void A_zip_bomb_is_refused()
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        using (var entry = zip.CreateEntry("archive/data.pkl").Open())
        {
            entry.Write(new byte[20 << 20]);
        }

        Assert.Contains("4 times its own size", Refusal(file.ToArray()));
    }

    [Theory]
    [InlineData(3, 2, 1)]
    [InlineData(0, 3, 2)]
    [InlineData(0, int.MaxValue, 0)]
    public void A_view_past_its_storage_is_refused(long offset, long length, long stride) =>
        Assert.Contains(
            "outside its data",
            Assert
                .Throws<InvalidDataException>(
                    new Tensor(
                        new Ddram.Formats.Torch.Storage("FloatStorage") { Data = new MemoryStream(new byte[16]) },
                        offset,
                        [length],
                        [stride]
                    ).ToFloats
                )
                .Message
        );

    private static Gen<object?> Values(int depth)
    {
        var text = Gen.OneOf("a", "é", "σ", "😀", "\n", "\0", new string('x', 100))
            .Array[0, 6]
            .Select(parts => string.Concat(parts));
        var plain = Gen.OneOf(
            Gen.OneOf<bool?>(null, true, false).Select(value => (object?)value),
            Gen.OneOf(Gen.Long, Gen.Long[-70_000, 70_000], Gen.Long[0, 300]).Select(value => (object?)value),
            Gen.Double.Select(value => (object?)value),
            text.Select(value => (object?)value),
            Gen.Byte.Array[0, 300].Select(value => (object?)new ReadOnlyMemory<byte>(value))
        );
        if (depth == 0)
        {
            return plain;
        }

        var inner = Values(depth - 1);
        var dict = Gen.Select(text, inner).Array[0, 4].Select(Pickler.Dict);
        return Gen.OneOf(
            plain,
            inner.Array[0, 5].Select(items => (object?)items),
            inner.List[0, 5].Select(items => (object?)items),
            dict.Select(value => (object?)value),
            Gen.Select(inner.Array[0, 2], dict, (arguments, state) =>
                (object?)new PyObject("a.module.Class", arguments) { State = state }
            )
        );
    }

    private static string Spell(object? value) =>
        value switch
        {
            null => "None",
            double number => $"double {BitConverter.DoubleToInt64Bits(number)}",
            ReadOnlyMemory<byte> bytes => $"bytes {Convert.ToHexString(bytes.Span)}",
            IList<object?> items => $"{items.GetType().Name}({string.Join(", ", items.Select(Spell))})",
            PyObject record =>
                $"{record.ClassName} {Spell(record.Arguments)} {Spell(record.State)} {{{string.Join(", ", record.Items.Select(item => $"{item.Key}: {Spell(item.Value)}"))}}}",
            _ => $"{value.GetType().Name} {value}",
        };

    private static object? Read(byte[] file) => TorchFile.Read(new MemoryStream(file));

    private static string Refusal(byte[] file) => Assert.Throws<InvalidDataException>(() => Read(file)).Message;

    private sealed class CountingStream(byte[] content) : MemoryStream(content)
    {
        public long BytesRead { get; private set; }

        // A derived MemoryStream sends every read through this.
        public override int Read(byte[] buffer, int offset, int count)
        {
            var read = base.Read(buffer, offset, count);
            BytesRead += read;
            return read;
        }
    }
}
