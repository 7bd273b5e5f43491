using Ddram.Models.CpuKernels;
using Ddram.Models.Onnx;

namespace Ddram.Models.Tuning;

/// <summary>
/// For the CPU: gives 3×3 convolutions to <see cref="WinogradKernel"/>, and has the layers between them keep their
/// channels last too, so that a whole network runs with few transposes.
/// </summary>
internal static class CpuConvolutions
{
    // Below this a tile of 4×4 is mostly padding.
    private const int LeastSide = 8;

    public static void Rewrite(GraphEditor editor, NodeProto node)
    {
        if (node.OpType == "BatchNormalization")
        {
            RewritePerChannel(editor, node);
            return;
        }

        if (
            node is not { OpType: "Conv", Input: [var x, var weights, ..] }
            || editor.ConstantOf(weights)
                is not { DataType: (int)ElementType.Float32, Dims: [var outputs, var inputs, var size, var otherSide] }
            || editor.ShapeOf(x) is not [_, long channels, long height, long width]
            || channels != inputs
            || otherSide != size
            || !KeepsSize(node, size)
        )
        {
            return;
        }

        var bias = node.Input is [_, _, { Length: > 0 } name] ? editor.ValueOf(name) : null;
        Value Product(Value pixels)
        {
            var product = pixels.MatMul(editor.ValueOf(weights).Reshape(outputs, inputs).Transpose(1, 0));
            return bias is null ? product : product + bias;
        }

        Value Winograd(Value pixels)
        {
            var graph = editor.Builder;
            var packed = WinogradKernel.Pack(editor.ValuesOf<float>(weights), (int)outputs);
            var kernel = graph.Weights(ElementType.Float32, packed, WinogradKernel.PackedShape(outputs, inputs));
            Value[] operands = [pixels, kernel, bias ?? graph.Constant(new float[outputs], outputs)];
            return editor.AddNode(CustomOperators.Domain, WinogradKernel.Name, operands);
        }

        var isWholeBlocks = inputs % WinogradKernel.ChannelBlock == 0 && outputs % WinogradKernel.ChannelBlock == 0;
        var suitsWinograd = size == 3 && Math.Min(height, width) >= LeastSide;
        if (isWholeBlocks && (size == 1 || suitsWinograd))
        {
            long[] shape = [outputs, height, width];
            editor.Replace([node], () =>
                editor.WithChannelsLast(x, ElementType.Float32, shape, size == 1 ? Product : Winograd)
            );
        }
    }

    private static bool KeepsSize(NodeProto convolution, long size)
    {
        IEnumerable<long> Numbers(string name) =>
            convolution.Attribute.Where(attribute => attribute.Name == name).SelectMany(attribute => attribute.Ints);

        var pads = Numbers("pads").DefaultIfEmpty(0);
        var steps = Numbers("strides").Concat(Numbers("dilations"));
        return pads.All(pad => pad == size / 2) && steps.All(step => step == 1);
    }

    /// <summary>
    /// <see cref="Layers.Elementwise.PerChannel"/>'s batch norm becomes a product and a sum, which work in any layout.
    /// </summary>
    private static void RewritePerChannel(GraphEditor editor, NodeProto norm)
    {
        // A real batch norm has an epsilon above 0.
        if (FusedOperators.EpsilonOf(norm) != 0)
        {
            return;
        }

        Value OverPixels(int input) => editor.ValueOf(norm.Input[input]).Reshape(-1, 1, 1);
        editor.Replace([norm], () => (editor.ValueOf(norm.Input[0]) * OverPixels(1)) + OverPixels(2));
    }
}
