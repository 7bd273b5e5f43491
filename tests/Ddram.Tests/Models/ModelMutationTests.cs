using System.Text;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Checkpoints;
using Ddram.Models.Extractors;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Formats;
using Ddram.Tests.Fuzzing;
using Decoder = Ddram.Models.Decoder;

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
        var content = Content(TestCheckpoints.Bytes(name));

        ValueSwaps.Check(content, () => TestFamilies.Build(content), 40, 64 * Megabyte);
    }

    [Theory]
    [InlineData("edm2-latent.pkl")]
    [InlineData("edm2-rgb.pkl")]
    [InlineData("sit.pt")]
    public void A_later_family_with_other_settings_or_tensors_gives_a_denoiser_or_a_refusal(string name)
    {
        var content = TestFamilies.Checkpoint(name);

        ValueSwaps.Check(content, () => TestFamilies.Build(content), 100, 32 * Megabyte);
    }

    [Theory]
    [InlineData("learned", "unet/config.json")]
    [InlineData("learned", "unet/diffusion_pytorch_model.safetensors.index.json")]
    [InlineData("latent", "scheduler/scheduler_config.json")]
    [InlineData("latent", "model_index.json")]
    [InlineData("vae", "config.json")]
    public void A_folder_with_damaged_settings_gives_a_model_or_a_refusal(string name, string file)
    {
        var folder = new MemoryFolder($"diffusers/{name}");
        var network = TestModels.Identity(4, 2, 2).AsDenoiser();

        Mutations.CheckText<InvalidDataException>(
            Encoding.UTF8.GetString(folder.Files[file]),
            damaged =>
            {
                folder.Files[file] = Encoding.UTF8.GetBytes(damaged);
                _ = name == "vae" ? (object)Decoder.Load(folder.Zipped(), network) : folder.Load();
            },
            150,
            32 * Megabyte,
            ["0", "9", "99999", "-", "null", "[]", "{}", "true", "NaN", "e999", "\\ud800", "../", "\"", "    "]
        );
    }

    [Fact]
    public void A_damaged_zipped_folder_gives_a_denoiser_or_a_refusal()
    {
        var folder = new MemoryFolder();
        folder.Files["model.onnx"] = TestModels.Gaussian(2).Edited(ExternalDataTests.MoveWeightsTo("w", folder));

        Mutations.Check(folder.Zipped().ToArray(), stream => Denoiser.Load(stream), 1_500, 2 * Megabyte);
        Mutations.Check(TestZips.Deflated(folder.Entries()), stream => Denoiser.Load(stream), 1_500, 2 * Megabyte);
    }

    [Fact]
    public void A_damaged_graph_with_external_data_gives_a_denoiser_or_a_refusal()
    {
        var folder = new MemoryFolder();
        var graph = TestModels.Gaussian(2).Edited(ExternalDataTests.MoveWeightsTo("w", folder));

        Mutations.Check(graph, stream => _ = new Denoiser(OnnxFile.Read(stream, folder)), 2_000, Megabyte);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_damaged_plain_network_gives_a_denoiser_or_a_refusal(bool keepsWeights) =>
        Mutations.Check(
            PlainNetworkTests.Network([("t", ElementType.Float32, [-1]), ("y", ElementType.Int64, [-1, 1])]),
            stream =>
                Denoiser.Load(
                    stream,
                    new ImportOptions(Precision.Float16, KeepsWeights: keepsWeights)
                    {
                        Convention = new() { Predicts = "flow" },
                    }
                ),
            1_500,
            Megabyte
        );

    [Fact]
    public void Damaged_facts_in_an_imported_model_give_a_denoiser_or_a_refusal() =>
        Mutations.CheckText<InvalidDataException>(
            """
            {"flop":5,"table":[1,2],"scheduler":{"stepsOffset":1},
            "latents":{"decoderName":"a","scale":[1],"bias":[0]},"warnings":["a"]}
            """,
            facts => _ = TestModels.Identity(1, 2, 2).WithMetadata("ddram.facts", facts).AsDenoiser().Warnings,
            1_000,
            4 * Megabyte,
            ["null", "[]", "-", "0", "e999", ",", "\""]
        );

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
            () =>
                _ = new Extractor(
                    DinoGraph.Build(BoundedGraph(file.Length), new StateDict(content, readsValues: false))
                ),
            40,
            32 * Megabyte
        );
    }

    private static PyObject Content(byte[] file) => Assert.IsType<PyObject>(TorchFile.Read(new MemoryStream(file)));

    private static GraphBuilder BoundedGraph(long sourceBytes)
    {
        var graph = GraphBuilder.Create(DinoGraph.Name);
        graph.KeepsWeights = false;
        graph.SourceBytes = sourceBytes;
        return graph;
    }
}
