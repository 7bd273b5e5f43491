using System.Text;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Checkpoints;
using Ddram.Models.Extractors;
using Ddram.Models.Fusion;
using Ddram.Tests.Formats;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Models;

public sealed class ModelMutationTests
{
    private const long Megabyte = 1 << 20;

    public static TheoryData<string> Checkpoints => [.. TestCheckpoints.Names];

    [Fact]
    public void A_damaged_onnx_denoiser_gives_a_graph_to_sample_or_a_refusal() =>
        Mutations.Check(
            TestModels.Conditional(3).WithMetadata("sigma_max", "80"),
            stream => FusedGraph.Build(Denoiser.Load(stream)),
            5_000,
            Megabyte
        );

    [Fact]
    public void A_damaged_onnx_extractor_gives_a_positive_width_or_a_refusal() =>
        Mutations.Check(
            TestModels.PixelExtractor(3, 2, 4),
            stream =>
            {
                var extractor = Extractor.Inspect(stream);
                extractor.CheckTakes(3, 2, 4);
                Assert.True(extractor.Width is null or > 0);
            },
            5_000,
            Megabyte
        );

    [Theory]
    [InlineData(
        """{"type": "gaussian-mixture", "weights": [1, 2], "means": [[-1, 0.5], [0.5, 2e-1]], "stds": [0.3, [0.5, 0.2]]}"""
    )]
    [InlineData("""/* An example. */ {"type": "two-points", "dimension": 16,}""")]
    public void A_damaged_target_gives_a_denoiser_or_a_refusal(string text) =>
        Mutations.CheckText<InvalidDataException>(
            text,
            damaged => Encoding.UTF8.GetBytes(damaged).AsDenoiser(),
            1_500,
            16 * Megabyte,
            ["[", "]", "[]", "{}", ",", "\"", "-", "0", "e999", "null", "\\ud800", "//"]
        );

    [Theory]
    [InlineData("ncsnpp-ve")]
    [InlineData("ddpmpp-vp-cond")]
    public void A_damaged_checkpoint_gives_a_denoiser_or_a_refusal(string name) =>
        Mutations.Check(TestCheckpoints.Bytes(name), stream => Denoiser.Load(stream), 100, 64 * Megabyte);

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public void A_checkpoint_with_other_settings_tensors_or_layers_gives_a_denoiser_or_a_refusal(string name)
    {
        var file = TestCheckpoints.Bytes(name);
        var content = Content(file);

        ValueSwaps.Check(
            content,
            () => _ = new Denoiser(EdmCheckpoint.Build(content, file.Length, new ImportOptions())),
            40,
            64 * Megabyte
        );
    }

    [Fact]
    public void Dinov2_weights_with_other_tensors_give_an_extractor_or_a_refusal()
    {
        var file = TestWeights.Bytes("dinov2-vits14");

        // Its first block shows all that the other eleven would.
        var content = Pickler.Dict([
            .. Content(file)
                .Items.Where(item => item.Key.Split('.') is not ["blocks", not "0", ..])
                .Select(item => (item.Key, item.Value)),
        ]);

        ValueSwaps.Check(
            content,
            () => _ = new Extractor(DinoGraph.Build(new StateDict(content, file.Length, keep: false))),
            40,
            32 * Megabyte
        );
    }

    private static PyObject Content(byte[] file) => Assert.IsType<PyObject>(TorchFile.Read(new MemoryStream(file)));
}
