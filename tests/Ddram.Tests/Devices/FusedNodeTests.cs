using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Models;

namespace Ddram.Tests.Devices;

/// <summary>The nodes of CUDA's tuned graph, against what ONNX Runtime's kernels state that they take.</summary>
public sealed class FusedNodeTests
{
    public static MatrixTheoryData<string, Precision> Networks =>
        new(["adm-edm-cond", "diffusers/conditional", "families/sit.pt"], [Precision.Float32, Precision.Float16]);

    [Theory]
    [MemberData(nameof(Networks))]
    public void Every_fused_node_keeps_to_its_kernel(string name, Precision precision)
    {
        var graph = CudaDevice.Fused.Rewrite(Load(name, precision).Model).Graph;
        var fused = graph.Node.Where(node => node.Domain == FusedOperators.Domain).ToList();

        Assert.Contains(fused, node => node.OpType == "MultiHeadAttention");
        Assert.Contains(fused, node => node.OpType is "GroupNorm" or "SkipLayerNormalization");
        Assert.All(fused, node => Check(node, graph));
    }

    [Theory]
    [InlineData("adm-edm-cond", "edm/adm-edm-cond")]
    [InlineData("diffusers/conditional", "diffusers/conditional")]
    [InlineData("families/sit.pt", "families/sit")]
    public void Fused_attention_and_layer_norms_give_the_expected_answers_on_the_CPU(string name, string vectors)
    {
        var denoiser = Load(name, Precision.Float32);
        using var session = Device
            .Cpu(1)
            .Open(denoiser.Model, new GraphSettings(WebGpuDevice.Fused, Precision.Float32));

        Assert.All(SingleCalls.Errors(denoiser, $"{vectors}.expected.npz", session), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    [Fact]
    public void A_graph_is_captured_only_where_one_GPU_is_visible()
    {
        Assert.Contains(CudaDevice.TunedForms(visibleGpus: 1), form => form.Captures);
        Assert.DoesNotContain(CudaDevice.TunedForms(visibleGpus: 8), form => form.Captures);
    }

    private static Denoiser Load(string name, Precision precision) =>
        TestFamilies.All.ContainsKey(name)
            ? TestFamilies.Load(name, precision)
            : TestCheckpoints.Load(name, new ImportOptions(precision));

    private static void Check(NodeProto node, GraphProto graph)
    {
        TensorProto Constant(string name) => graph.Initializer.Single(weights => weights.Name == name);
        NodeProto Writer(string name) => graph.Node.Single(other => other.Output.Contains(name));
        long Attribute(string name) => node.Attribute.Single(attribute => attribute.Name == name).I;

        switch (node.OpType)
        {
            case "GroupNorm":
                var channels = Assert.Single(Constant(node.Input[1]).Dims);
                Assert.Equal([0L, 2, 3, 1], Writer(node.Input[0]).Attribute.Single().Ints);
                Assert.All(node.Input.Skip(1), name => Assert.Equal((int)ElementType.Float32, Constant(name).DataType));
                Assert.Equal(0, channels % (2 * Attribute("groups")));
                Assert.InRange(Attribute("activation"), 0, 1);
                break;

            case "MultiHeadAttention":
                var shapes = node.Input.Select(name => Constant(Writer(name).Input[1]).RawData).Distinct();
                var hidden = BitConverter.ToInt64(Assert.Single(shapes).Span[^sizeof(long)..]);
                Assert.Equal(0, hidden % (8 * Attribute("num_heads")));
                break;

            default:
                Assert.Equal("SkipLayerNormalization", node.OpType);
                Assert.Single(Constant(node.Input[2]).Dims);
                Assert.Equal(4, node.Output.Count);
                break;
        }
    }
}
