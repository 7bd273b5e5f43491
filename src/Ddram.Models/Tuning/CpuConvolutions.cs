using Ddram.Models.CpuKernels;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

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

        if (node.OpType == "ConvTranspose")
        {
            RewriteUpsampling(editor, node);
            return;
        }

        if (
            node is not { OpType: "Conv", Input: [var x, var weights, ..] }
            || editor.ConstantOf(weights)
                is not {
                    DataType: (int)ElementType.Float32,
                    Dims: [> 0 and var outputs, > 0 and var inputs, var size, var otherSide]
                }
            || editor.ShapeOf(x) is not [_, long channels, long height, long width]
            || channels != inputs
            || otherSide != size
            || editor.ValuesOf<float>(weights).Length != outputs * inputs * size * size
            || outputs % WinogradKernel.ChannelBlock != 0
            || PaddingOf(node) is not { } padding
        )
        {
            return;
        }

        void ReplaceBy(Func<Value, Value> build)
        {
            var lost = size - 1 - (2 * padding);
            long[] shape = [outputs, height - lost, width - lost];
            editor.Replace([node], () => editor.WithChannelsLast(x, ElementType.Float32, shape, build));
        }

        Value Product(Value pixels)
        {
            var product = pixels.MatMul(editor.ValueOf(weights).Reshape(outputs, inputs).Transpose(1, 0));
            return BiasOf(editor, node) is { } bias ? product + bias : product;
        }

        var missing = ChannelsMissing(inputs);
        if (size == 1 && padding == 0 && missing == 0)
        {
            ReplaceBy(Product);
        }
        else if (size == 3 && padding <= 1 && Math.Min(height, width) >= LeastSide && missing <= inputs / 4)
        {
            ReplaceBy(pixels => Winograd(editor, node, pixels, editor.ValuesOf<float>(weights), outputs, padding));
        }
    }

    /// <summary>How many channels of zeros would make whole blocks of these.</summary>
    private static long ChannelsMissing(long channels) => -channels & (WinogradKernel.ChannelBlock - 1);

    /// <param name="weights">Outputs × inputs × 3 × 3.</param>
    private static Value Winograd(
        GraphEditor editor,
        NodeProto node,
        Value pixels,
        ReadOnlySpan<float> weights,
        long outputs,
        long padding
    )
    {
        var graph = editor.Builder;
        var inputs = weights.Length / outputs / WinogradKernel.Taps;
        var missing = ChannelsMissing(inputs);
        var filled = missing == 0 ? pixels : graph.Node("Pad", [pixels, graph.Integers(0, 0, 0, 0, 0, 0, 0, missing)]);
        var shape = WinogradKernel.PackedShape(outputs, inputs + missing);
        var packed = WinogradKernel.Pack(weights, (int)outputs, (int)(inputs + missing));
        var kernel = graph.Weights(ElementType.Float32, packed, shape);
        var bias = BiasOf(editor, node) ?? graph.Constant(new float[outputs], outputs);
        return editor.AddNode(
            CustomOperators.Domain,
            WinogradKernel.Name,
            [filled, kernel, bias],
            (WinogradKernel.Padding, (int)padding)
        );
    }

    private static Value? BiasOf(GraphEditor editor, NodeProto convolution) =>
        convolution.Input is [_, _, { Length: > 0 } name] ? editor.ValueOf(name) : null;

    /// <summary>
    /// <see cref="Layers.Resampling.UpsampleAndConvolve"/> takes 4 products for each pixel. Repeating the pixels and
    /// then using Winograd's method takes 2.25, and keeps the channels last.
    /// </summary>
    private static void RewriteUpsampling(GraphEditor editor, NodeProto node)
    {
        // A filter that resamples each channel apart has one output for each input, so it never has whole blocks.
        if (
            editor.ConstantOf(node.Input[1])
                is not { DataType: (int)ElementType.Float32, Dims: [var inputs, var outputs, 4, 4] }
            || editor.ShapeOf(node.Input[0]) is not [_, _, long height, long width]
            || inputs % WinogradKernel.ChannelBlock != 0
            || outputs % WinogradKernel.ChannelBlock != 0
        )
        {
            return;
        }

        Value Convolve(Value pixels)
        {
            var spread = pixels.Reshape(0, height, 1, width, 1, inputs);
            var repeated = editor.Builder.Node("Expand", [spread, editor.Builder.Integers(1, 1, 2, 1, 2, 1)]);
            var weights = Layers.Resampling.KernelBeforeMerging(
                editor.ValuesOf<float>(node.Input[1]),
                (int)inputs,
                (int)outputs
            );
            var upsampled = repeated.Reshape(0, 2 * height, 2 * width, inputs);
            return Winograd(editor, node, upsampled, weights, outputs, padding: 1);
        }

        long[] shape = [outputs, 2 * height, 2 * width];
        editor.Replace([node], () => editor.WithChannelsLast(node.Input[0], ElementType.Float32, shape, Convolve));
    }

    /// <summary>Null unless it is the same on all sides, and the convolution has no stride or dilation.</summary>
    private static long? PaddingOf(NodeProto convolution)
    {
        IEnumerable<long> Numbers(string name) =>
            convolution.Attribute.Where(attribute => attribute.Name == name).SelectMany(attribute => attribute.Ints);

        var pads = Numbers("pads").DefaultIfEmpty(0).Distinct().ToList();
        var steps = Numbers("strides").Concat(Numbers("dilations"));
        var isStated = convolution.Attribute.All(attribute => attribute.Name != "auto_pad");
        return isStated && pads is [>= 0 and var pad] && steps.All(step => step == 1) ? pad : null;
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
