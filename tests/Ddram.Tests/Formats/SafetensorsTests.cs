using System.Text;
using Ddram.Formats;
using Ddram.Formats.Safetensors;
using Ddram.Formats.Torch;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Formats;

public sealed class SafetensorsTests
{
    private static readonly byte[] Small = FileOf(
        "{'__metadata__': {'format': 'pt'}, 'b': {'dtype': 'F16', 'shape': [2, 1], 'data_offsets': [4, 8]},"
            + " 'a': {'dtype': 'F32', 'shape': [], 'data_offsets': [0, 4]}}   ",
        new byte[8]
    );

    /// <param name="header">JSON, with single quotes for double.</param>
    internal static byte[] FileOf(string header, byte[] data) =>
        [.. BitConverter.GetBytes((long)header.Length), .. Encoding.UTF8.GetBytes(header.Replace('\'', '"')), .. data];

    [Theory]
    [InlineData("F64", "DoubleStorage")]
    [InlineData("F32", "FloatStorage")]
    [InlineData("F16", "HalfStorage")]
    [InlineData("BF16", "BFloat16Storage")]
    public void Each_floating_point_type_reads_back(string type, string storage)
    {
        var data = new View(storage, [1, 2, 3, 4, 5, 6], 0, [6], [1]).Bytes();
        var file = FileOf($"{{'w': {{'dtype': '{type}', 'shape': [2, 3], 'data_offsets': [0, {data.Length}]}}}}", data);

        var tensor = Assert.IsType<Tensor>(SafetensorsFile.Read(new MemoryStream(file))["w"]);

        Assert.Equal([2, 3], tensor.Shape);
        Assert.Equal([1, 2, 3, 4, 5, 6], tensor.ToFloats());
    }

    [Theory]
    [InlineData(0x280)]
    [InlineData(0x8B1F)]
    [InlineData(0x34B50)]
    [InlineData('<')]
    [InlineData('{')]
    public void A_header_length_that_looks_like_another_format_is_not_taken_for_it(int length) =>
        Assert.Equal(FileKind.Safetensors, FileKinds.Of(new MemoryStream(FileOf("{}".PadRight(length), []))));

    [Theory]
    [InlineData("'F32'", "'F8_E4M3'", "'a' is of the type F8_E4M3")]
    [InlineData("'b'", "'a'", "two tensors named 'a'")]
    [InlineData("[2, 1]", "[2, 2]", "'b' does not fit its bytes")]
    [InlineData("[2, 1]", "[2147483647, 2147483647, 2147483647, 2]", "'b' does not fit its bytes")]
    [InlineData("[4, 8]", "[2, 6]", "'b' does not start where")]
    [InlineData("[2, 1]", "[-2, -1]", "its header")]
    [InlineData("'shape': [], ", "", "'a' lacks")]
    [InlineData("[2, 1], 'data_offsets': [4, 8]", "[1], 'data_offsets': [4, 6]", "2 bytes follow")]
    public void A_header_that_breaks_a_rule_is_refused(string right, string wrong, string cause)
    {
        var header = Encoding.UTF8.GetString(Small[8..^8]).Replace('"', '\'');

        Assert.Contains(cause, Refusal(FileOf(header.Replace(right, wrong, StringComparison.Ordinal), new byte[8])));
    }

    [Fact]
    public void A_file_cut_off_anywhere_is_called_cut_off() =>
        Assert.All(Enumerable.Range(0, Small.Length), length => Assert.Contains("cut off", Refusal(Small[..length])));

    [Fact]
    public void A_header_past_a_limit_is_refused()
    {
        var tensors = Enumerable.Repeat("'a': {'dtype': 'F32', 'shape': [0], 'data_offsets': [0, 0]}", 100_001);

        Assert.Contains("100 MB", Refusal([.. BitConverter.GetBytes(100_000_001L), (byte)'{']));
        Assert.Contains("100,000 tensors", Refusal(FileOf($"{{{string.Join(',', tensors)}}}", [])));
    }

    [Fact]
    public void A_damaged_file_gives_tensors_or_a_refusal() =>
        Mutations.Check(
            Small,
            stream => _ = SafetensorsFile.Read(stream).Items.Values.Cast<Tensor>().Sum(one => one.ToFloats().Length),
            3_000,
            1 << 20
        );

    private static string Refusal(byte[] file) =>
        Assert.Throws<InvalidDataException>(() => SafetensorsFile.Read(new MemoryStream(file))).Message;
}
