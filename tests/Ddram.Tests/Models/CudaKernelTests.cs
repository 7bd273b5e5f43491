using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Tests.Models;

/// <summary>
/// An operator without a CUDA kernel would send its tensors to the host and back, in the middle of the graph.
/// </summary>
public sealed class CudaKernelTests
{
    private static readonly HashSet<(string Op, string Type)> Kernels =
    [
        .. from line in File.ReadLines(Repository.Data("cuda-kernels.txt"))
        let words = line.Split(' ')
        from type in words.Skip(1)
        select (words[0], type),
    ];

    public static MatrixTheoryData<string, Precision> Checkpoints =>
        new(TestCheckpoints.Names, [Precision.Float32, Precision.Float16]);

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public void A_fused_checkpoint_has_a_kernel_for_every_node(string name, Precision precision) =>
        Assert.Empty(Missing(FusedGraph.Build(TestCheckpoints.Load(name, new ImportOptions(precision)))));

    [Theory]
    [InlineData("diffusers/conditional")]
    [InlineData("diffusers/learned")]
    [InlineData("families/edm2-rgb.pkl")]
    [InlineData("families/dit.pt")]
    [InlineData("families/sit.pt")]
    public void A_later_family_has_a_kernel_for_every_node(string name)
    {
        Assert.Empty(Missing(TestFamilies.Load(name).Model));
        Assert.Empty(Missing(TestFamilies.Load(name, Precision.Float16).Model));
    }

    [Fact]
    public void A_decoder_has_a_kernel_for_every_node() =>
        Assert.Empty(
            Missing(
                Decoder.Load(new MemoryFolder("diffusers/vae").Zipped(), TestFamilies.Load("diffusers/latent")).Model
            )
        );

    [Fact]
    public void Guidance_clipping_and_a_learned_variance_have_a_kernel_for_every_node()
    {
        var denoiser = TestFamilies.Load("families/dit.pt");
        var sampler = Sampling.Plans.SamplerOf(
            "'solver': 'ddpm', 'variance': 'learned', 'clip': true",
            denoiser.NoiseRange
        );

        Assert.Empty(Missing(FusedGraph.Build(denoiser, sampler.Plan.Layout, new GuidedGraph(denoiser, guide: null))));
    }

    [Fact]
    public void A_fused_mixture_has_a_kernel_for_every_node() =>
        Assert.Empty(Missing(FusedGraph.Build(TestModels.Mixture.AsDenoiser())));

    [Fact]
    public void A_fused_product_target_has_a_kernel_for_every_node() =>
        Assert.Empty(Missing(FusedGraph.Build("""{"type": "box", "dimension": 3}"""u8.ToArray().AsDenoiser())));

    [Theory]
    [InlineData("inception")]
    [InlineData("dinov2-vits14")]
    public void An_extractor_has_a_kernel_for_every_node(string name) =>
        Assert.Empty(Missing(TestWeights.Bytes(name).AsExtractor().Model));

    [Theory]
    [InlineData(nameof(Resize.Pytorch))]
    [InlineData(nameof(Resize.Clean))]
    [InlineData(nameof(Resize.Torchmetrics))]
    public void Inception_has_a_kernel_for_every_node_with_other_options(string resize)
    {
        var options = new InceptionOptions(Enum.Parse<Resize>(resize), WithSpatial: true);

        Assert.Empty(Missing(Extractor.Load(new MemoryStream(TestWeights.Bytes("inception")), options).Model));
    }

    [Fact]
    public void An_operator_or_a_type_without_a_kernel_is_found() =>
        Assert.Equal(
            [("Tan", "float32"), ("Mul", "uint8")],
            Missing(
                TestModels
                    .Denoiser([2], (x, _) =>
                        x.Apply("Tan").Cast(ElementType.UInt8) is var bytes
                            ? (bytes * bytes).Cast(ElementType.Float32)
                            : x
                    )
                    .AsDenoiser()
                    .Model
            )
        );

    private static IEnumerable<(string, string)> Missing(ModelProto model)
    {
        Assert.Equal([("", 18L)], model.OpsetImport.Select(set => (set.Domain, set.Version)));
        return model.TypedNodes().Except(Kernels);
    }
}
