using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ddram.Models.Runtime;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// The operator for a 3×3 convolution with a stride of 1. It takes N × H × W × inputs, the weights as
/// <see cref="Pack"/> lays them out, and a bias. ONNX Runtime has no such method, and building it from its operators
/// spends a third of the time on moving data.
/// </summary>
internal sealed unsafe class WinogradKernel(nint info) : IKernel
{
    public const string Name = "WinogradConv";

    /// <summary>Inputs and outputs must both be multiples of this.</summary>
    public const int ChannelBlock = 32;

    public const int Taps = 3 * 3;

    /// <summary>The attribute for the border of zeros. With 1 the image keeps its size, and with 0 it loses 2.</summary>
    public const string Padding = "padding";

    private readonly long _padding = NativeApi.IntegerAttribute(info, Padding);

    /// <summary>The shape of the packed weights: each block of outputs has its own run of memory.</summary>
    public static long[] PackedShape(long outputs, long inputs) => [outputs / ChannelBlock, inputs, Taps, ChannelBlock];

    /// <param name="weights">As ONNX has them: outputs × inputs × 3 × 3.</param>
    /// <param name="packedInputs">Any that the weights lack get zeros.</param>
    public static float[] Pack(ReadOnlySpan<float> weights, int outputs, int packedInputs)
    {
        var perOutput = weights.Length / outputs;
        var packedPerOutput = packedInputs * Taps;
        var packed = new float[outputs * packedPerOutput];
        for (var first = 0; first < outputs; first += ChannelBlock)
        {
            var from = weights.Slice(first * perOutput, ChannelBlock * perOutput);
            var to = packed.AsSpan(first * packedPerOutput, from.Length);
            Transpose(from, to, perOutput);
        }

        return packed;
    }

    public void Compute(nint context)
    {
        var x = NativeApi.Input(context, 0);
        var weights = NativeApi.Input(context, 1);
        var bias = NativeApi.Input(context, 2);
        if (
            x.Shape is not [var batch, var height, var width, > 0 and var inputs]
            || bias.Shape is not [var outputs]
            || _padding is not (0 or 1)
            || Math.Min(height, width) + (2 * _padding) < 3
            || inputs % ChannelBlock != 0
            || outputs % ChannelBlock != 0
            || !weights.Shape.SequenceEqual(PackedShape(outputs, inputs))
        )
        {
            throw new InvalidDataException($"The shapes of {Name}'s inputs do not fit each other.");
        }

        var shape = checked(
            new ConvolutionShape((int)batch, (int)height, (int)width, (int)inputs, (int)outputs, (int)_padding)
        );
        var y = NativeApi.Output(context, [batch, shape.OutputHeight, shape.OutputWidth, outputs]);
        if (Vector512.IsHardwareAccelerated)
        {
            WinogradConvolution<WideLanes>.Run(shape, x.Values, weights.Values, bias.Values, y);
        }
        else
        {
            WinogradConvolution<PortableLanes>.Run(shape, x.Values, weights.Values, bias.Values, y);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(ReadOnlySpan<float> from, Span<float> to, int rowLength)
    {
        for (var weight = 0; weight < rowLength; weight++)
        {
            for (var output = 0; output < ChannelBlock; output++)
            {
                to[(weight * ChannelBlock) + output] = from[(output * rowLength) + weight];
            }
        }
    }
}

/// <param name="Height">Of the input, as is the width.</param>
internal readonly record struct ConvolutionShape(int Batch, int Height, int Width, int Inputs, int Outputs, int Padding)
{
    public int OutputHeight { get; } = Height + (2 * Padding) - 2;

    public int OutputWidth { get; } = Width + (2 * Padding) - 2;
}
