using Ddram.Models.CpuKernels;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Tuning;

/// <summary>
/// Makes one node, with its channels last, of the six that <see cref="Layers.Norms"/> builds for a group norm and its
/// SiLU.
/// </summary>
/// <param name="Domain">That of the GroupNorm operator.</param>
/// <param name="Takes">Whether its kernel takes so many channels in so many groups.</param>
/// <param name="TakesFloat16">Whether it reads and writes float16, while it sums in float32.</param>
internal sealed record GroupNormFusion(string Domain, Func<long, long, bool> Takes, bool TakesFloat16)
{
    public static GroupNormFusion Cpu { get; } =
        new(
            CustomOperators.Domain,
            (channels, _) => channels % GroupNormKernel.ChannelMultiple == 0,
            TakesFloat16: false
        );

    /// <summary>Each of its threads takes two channels, and a group must fit one block of 512.</summary>
    public static GroupNormFusion Cuda { get; } =
        new(
            FusedOperators.Domain,
            (channels, groups) => channels / groups is <= 512 and var each && each % 2 == 0,
            TakesFloat16: true
        );

    public void Rewrite(GraphEditor editor, NodeProto norm)
    {
        if (
            norm.OpType != "InstanceNormalization"
            || editor.WriterOf(norm.Input[0], "Reshape") is not { } grouping
            || editor.OnlyReaderOf(norm, "Reshape") is not { } ungrouping
            || editor.OnlyReaderOf(ungrouping, "BatchNormalization") is not { } scaling
            || editor.ValuesOf<long>(grouping.Input[1]) is not [0, > 0 and var groups, _]
            || editor.ValuesOf<long>(ungrouping.Input[1]) is not [0, var channels, var height, var width]
            || !Takes(channels, groups)
        )
        {
            return;
        }

        var silu = SiluAfter(editor, scaling);
        List<NodeProto> nodes = [grouping, norm, ungrouping, scaling, .. silu];
        var input = grouping.Input[0];
        var type = ElementType.Float32;
        if (
            TakesFloat16
            && editor.WriterOf(input, "Cast") is { } widening
            && editor.OnlyReaderOf(widening, "Reshape") is not null
            && editor.OnlyReaderOf(nodes[^1], "Cast") is { } narrowing
        )
        {
            nodes = [widening, .. nodes, narrowing];
            input = widening.Input[0];
            type = ElementType.Float16;
        }

        Value Normalise(Value x) =>
            editor.AddNode(
                Domain,
                GroupNormKernel.Name,
                [x, editor.ValueOf(scaling.Input[1]), editor.ValueOf(scaling.Input[2])],
                ("groups", (int)groups),
                ("epsilon", FusedOperators.EpsilonOf(norm)),
                ("activation", silu.Length > 0 ? 1 : 0)
            );
        editor.Replace(nodes, () => editor.WithChannelsLast(input, type, [channels, height, width], Normalise));
    }

    /// <summary>The two nodes of x·sigmoid(x), if they are all that reads x.</summary>
    private static NodeProto[] SiluAfter(GraphEditor editor, NodeProto x) =>
        editor.ReadersOf(x) is [{ OpType: "Sigmoid" } sigmoid, { OpType: "Mul" } product]
        && ReferenceEquals(editor.OnlyReaderOf(sigmoid, "Mul"), product)
            ? [sigmoid, product]
            : [];
}
