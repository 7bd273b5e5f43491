using System.Text;
using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Checkpoints;
using Ddram.Sampling;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Tests.Models;

public sealed class CheckpointTests
{
    public static TheoryData<string> Names => [.. TestCheckpoints.Names];

    public static MatrixTheoryData<string, bool> NamesAndRewrites => new(TestCheckpoints.Names, [true, false]);

    [Theory]
    [MemberData(nameof(NamesAndRewrites))]
    public void A_checkpoint_denoises_as_pytorch_does_at_any_batch_size(string name, bool rewrites) =>
        Assert.All(Errors(name, new ImportOptions(Rewrites: rewrites)), error => Assert.InRange(error, 0, 1e-4));

    [Theory]
    [MemberData(nameof(Names))]
    public void Float16_loses_digits_and_stays_within_two_parts_in_a_thousand(string name) =>
        Assert.All(Errors(name, new ImportOptions(Precision.Float16)), error => Assert.InRange(error, 1e-5, 2e-3));

    [Theory]
    [MemberData(nameof(Names))]
    public void Float16_keeps_norms_and_softmax_in_float32(string name)
    {
        var nodes = TestCheckpoints
            .Load(name, new ImportOptions(Precision.Float16))
            .Model.TypedNodes()
            .ToLookup(node => node.Op, node => node.Type);

        Assert.Equal(["float16"], nodes["Conv"].Distinct());
        Assert.Equal(["float32"], nodes["InstanceNormalization"].Distinct());
        Assert.Equal(["float32"], nodes["Softmax"].Distinct());
    }

    [Fact]
    public void Only_a_checkpoint_converts_to_float16() =>
        Assert.Contains(
            "Remove 'precision'",
            Assert
                .Throws<InvalidDataException>(() =>
                    Denoiser.Load(new MemoryStream(TestModels.Mixture), Precision.Float16)
                )
                .Message
        );

    [Theory]
    [InlineData("SongUNet", "TinyUNet")]
    [InlineData("EDMPrecond", "NewPrecond")]
    [InlineData("GroupNorm", "LayerNorm")]
    public void An_unsupported_network_is_refused_with_the_part_that_is_unknown(string known, string unknown)
    {
        var message = Refusal(
            Encoding.Latin1.GetBytes(
                Encoding
                    .Latin1.GetString(TestCheckpoints.Bytes("ddpmpp-edm"))
                    .Replace(known, unknown, StringComparison.Ordinal)
            )
        );

        Assert.Contains("not supported", message);
        Assert.Contains(unknown, message);
    }

    [Fact]
    public void A_cut_off_download_a_web_page_and_a_plain_state_dict_each_get_their_own_error()
    {
        Assert.Contains("cut off", Refusal(TestCheckpoints.Bytes("ddpmpp-edm")[..200_000]));
        Assert.Contains("web page", Refusal("<!DOCTYPE html><title>Sign in</title>"u8.ToArray()));
        Assert.Contains(
            "not an EDM checkpoint",
            Refusal(File.ReadAllBytes(Repository.Data("extractors/tensors-zip.pth")))
        );
    }

    [Fact]
    public void An_iddpm_checkpoint_moves_every_level_to_one_of_its_own()
    {
        var file = Assert.IsType<PyObject>(TorchFile.Read(new MemoryStream(TestCheckpoints.Bytes("adm-iddpm"))));
        var own = new Module("ema", Assert.IsType<PyObject>(file["ema"])).Tensor("u", 1001).ToFloats();
        bool AllAreOwn(string name) =>
            new Sampler(
                new() { Solver = "heun" },
                TestCheckpoints.Load(name, new ImportOptions()).NoiseRange
            ).Levels.All(level => own.Any(u => Math.Abs(u - level) <= 1e-3 * level));

        Assert.True(AllAreOwn("adm-iddpm"));
        Assert.False(AllAreOwn("adm-edm-cond"));
    }

    private static string Refusal(byte[] file) => Assert.Throws<InvalidDataException>(() => file.AsDenoiser()).Message;

    /// <summary>For each batch size, the worst error as a share of its sample's largest value.</summary>
    private static double[] Errors(string name, ImportOptions options)
    {
        using var file = File.OpenRead(Repository.Data($"edm/{name}.expected.npz"));
        using var vectors = new Npz(file);
        var denoiser = TestCheckpoints.Load(name, options);
        using var session = Device.Cpu(1).Open(denoiser.Model);
        var count = (int)vectors.Find("x")!.Shape[0];
        float[][] Rows(string key) =>
            vectors.Find(key)!.ToDoubles() is var all
                ? [.. all.Select(value => (float)value).Chunk(all.Length / count)]
                : [];
        NamedOnnxValue Input(string key, int[] rows) =>
            NamedOnnxValue.CreateFromTensor(
                key,
                new DenseTensor<float>(
                    rows.SelectMany(row => Rows(key)[row]).ToArray(),
                    [rows.Length, .. session.InputMetadata[key].Dimensions[1..]]
                )
            );
        IEnumerable<double> Run(int[] rows)
        {
            using var outputs = session.Run([.. session.InputNames.Select(key => Input(key, rows))]);
            var actual = outputs[0].AsEnumerable<float>().Chunk(denoiser.SampleSize).ToArray();
            return rows.Select(
                (row, place) =>
                    (double)Rows("denoised")[row].Zip(actual[place], (a, b) => Math.Abs(a - b)).Aggregate(Math.Max)
                    / Rows("denoised")[row].Max(Math.Abs)
            );
        }

        return Array.ConvertAll([1, 2, 3, count], batch =>
            Enumerable.Range(0, count).Chunk(batch).SelectMany(Run).Aggregate(Math.Max)
        );
    }
}
