using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ddram.Models.Runtime;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// The operator for a 3×3 convolution that keeps its size. It takes N × H × W × inputs, the weights as
/// <see cref="Pack"/> lays them out, and a bias. ONNX Runtime has no such method, and building it from its operators
/// spends a third of the time on moving data.
/// </summary>
internal sealed unsafe class WinogradKernel : IKernel
{
    public const string Name = "WinogradConv";

    /// <summary>Inputs and outputs must both be multiples of this.</summary>
    public const int ChannelBlock = 32;

    public const int Taps = 3 * 3;

    /// <summary>The shape of the packed weights: each block of outputs has its own run of memory.</summary>
    public static long[] PackedShape(long outputs, long inputs) => [outputs / ChannelBlock, inputs, Taps, ChannelBlock];

    /// <param name="weights">As ONNX has them: outputs × inputs × 3 × 3.</param>
    public static float[] Pack(ReadOnlySpan<float> weights, int outputs)
    {
        var packed = GC.AllocateUninitializedArray<float>(weights.Length);
        var perOutput = weights.Length / outputs;
        for (var first = 0; first < outputs; first += ChannelBlock)
        {
            var from = weights.Slice(first * perOutput, ChannelBlock * perOutput);
            var to = packed.AsSpan(first * perOutput, from.Length);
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
            || inputs % ChannelBlock != 0
            || outputs % ChannelBlock != 0
            || !weights.Shape.SequenceEqual(PackedShape(outputs, inputs))
        )
        {
            throw new InvalidDataException($"The shapes of {Name}'s inputs do not fit each other.");
        }

        var y = NativeApi.Output(context, [batch, height, width, outputs]);
        var shape = checked(new ConvolutionShape((int)batch, (int)height, (int)width, (int)inputs, (int)outputs));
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

internal readonly record struct ConvolutionShape(int Batch, int Height, int Width, int Inputs, int Outputs);
