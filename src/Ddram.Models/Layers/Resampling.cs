using System.Runtime.CompilerServices;
using Ddram.Models.Onnx;

namespace Ddram.Models.Layers;

/// <summary>Doubling and halving the size of a map.</summary>
internal static class Resampling
{
    /// <summary>Repeats each pixel in a 2×2 block.</summary>
    public static Map Upsample(this LayerBuilder layers, Map x)
    {
        layers.CheckInput(x, x.Channels);
        var value = layers.Graph.Node(
            "Resize",
            [x.Value, null, layers.Graph.Constant([1, 1, 2, 2], 4)],
            ("mode", "nearest"),
            ("coordinate_transformation_mode", "asymmetric"),
            ("nearest_mode", "floor")
        );
        return new Map(value, x.Channels, 2 * x.Height, 2 * x.Width);
    }

    /// <summary>Takes the mean of each 2×2 block.</summary>
    public static Map Downsample(this LayerBuilder layers, Map x)
    {
        layers.CheckEven(x);
        long[] two = [2, 2];
        var value = x.Value.Apply("AveragePool", ("kernel_shape", two), ("strides", two));
        return new Map(value, x.Channels, x.Height / 2, x.Width / 2);
    }

    /// <summary>Doubles the size through a square filter whose taps sum to 1.</summary>
    public static Map Upsample(this LayerBuilder layers, Map x, float[] filter, int pad)
    {
        // Each pixel is spread over four, so the filter must be four times as strong.
        var taps = Array.ConvertAll(filter, tap => 4 * tap);
        int Grown(int length) => (2 * (length - 1)) + SideOf(filter) - (2 * pad);
        var filtered = layers.FilterChannels("ConvTranspose", x, taps, pad, bias: null);
        return filtered with { Height = Grown(x.Height), Width = Grown(x.Width) };
    }

    /// <summary>Halves the size through a square filter.</summary>
    public static Map Downsample(this LayerBuilder layers, Map x, float[] filter, int pad, float[]? bias = null)
    {
        layers.CheckEven(x);
        int Shrunk(int length) => ((length + (2 * pad) - SideOf(filter)) / 2) + 1;
        var filtered = layers.FilterChannels("Conv", x, filter, pad, bias);
        return filtered with { Height = Shrunk(x.Height), Width = Shrunk(x.Width) };
    }

    /// <summary>
    /// Repeats each pixel and applies a 3×3 convolution, at 4/9 of the cost. Among repeated pixels, a 3×3 kernel sees
    /// only 2×2 different ones, so the two steps are one 4×4 transposed convolution of stride 2.
    /// </summary>
    public static Map UpsampleAndConvolve(this LayerBuilder layers, Map x, Kernel kernel)
    {
        layers.CheckInput(x, kernel.Inputs);

        // A transposed convolution's weights are inputs × outputs.
        var merged = new float[kernel.Inputs * kernel.Outputs * 16];
        for (var output = 0; output < kernel.Outputs; output++)
        {
            for (var input = 0; input < kernel.Inputs; input++)
            {
                SpreadTaps(
                    kernel.Weights.AsSpan(((output * kernel.Inputs) + input) * 9, 9),
                    merged.AsSpan(((input * kernel.Outputs) + output) * 16, 16)
                );
            }
        }

        // Given the shape, a CPU can take the two steps apart again, for Winograd's method.
        layers.Graph.Describe(x.Value, layers.Type, GraphBuilder.Batch, x.Channels, x.Height, x.Width);
        var value = layers.Graph.Node(
            "ConvTranspose",
            [x.Value, layers.Weights(merged, kernel.Inputs, kernel.Outputs, 4, 4), layers.Bias(kernel.Bias)],
            Convolutions.Geometry(4, stride: 2, Padding.Even(1))
        );
        layers.CountMultiplyAdds((double)merged.Length * x.Pixels);
        return new Map(value, kernel.Outputs, 2 * x.Height, 2 * x.Width);
    }

    /// <summary>The 3×3 weights from which <see cref="UpsampleAndConvolve"/> made these 4×4 ones.</summary>
    public static float[] KernelBeforeMerging(ReadOnlySpan<float> merged, int inputs, int outputs)
    {
        var weights = new float[outputs * inputs * 9];
        for (var output = 0; output < outputs; output++)
        {
            for (var input = 0; input < inputs; input++)
            {
                GatherTaps(
                    merged.Slice(((input * outputs) + output) * 16, 16),
                    weights.AsSpan(((output * inputs) + input) * 9, 9)
                );
            }
        }

        return weights;
    }

    public static int SideOf(float[] squareFilter) => (int)Math.Sqrt(squareFilter.Length);

    /// <summary>Adds each tap of a 3×3 kernel, mirrored, to a 2×2 block of a 4×4 one.</summary>
    private static void SpreadTaps(ReadOnlySpan<float> small, Span<float> large)
    {
        for (var tap = 0; tap < 9; tap++)
        {
            var row = 2 - (tap / 3);
            var column = 2 - (tap % 3);
            var corner = (4 * row) + column;
            large[corner] += small[tap];
            large[corner + 1] += small[tap];
            large[corner + 4] += small[tap];
            large[corner + 5] += small[tap];
        }
    }

    /// <summary>
    /// Undoes <see cref="SpreadTaps"/>. Along each axis, the taps a, b, c have become c, c + b, b + a, a.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void GatherTaps(ReadOnlySpan<float> large, Span<float> small)
    {
        Span<float> rows = stackalloc float[3 * 4];
        for (var column = 0; column < 4; column++)
        {
            rows[column] = large[12 + column];
            rows[4 + column] = large[4 + column] - large[column];
            rows[8 + column] = large[column];
        }

        for (var row = 0; row < 3; row++)
        {
            var four = rows.Slice(4 * row, 4);
            small[3 * row] = four[3];
            small[(3 * row) + 1] = four[1] - four[0];
            small[(3 * row) + 2] = four[0];
        }
    }

    /// <summary>Applies one filter to each channel apart, at a stride of 2. The caller sets the new size.</summary>
    private static Map FilterChannels(this LayerBuilder layers, string op, Map x, float[] taps, int pad, float[]? bias)
    {
        layers.CheckInput(x, x.Channels);
        var side = SideOf(taps);
        float[] filters = [.. Enumerable.Repeat(taps, x.Channels).SelectMany(filter => filter)];
        return x.With(
            layers.Graph.Node(
                op,
                [x.Value, layers.Weights(filters, x.Channels, 1, side, side), layers.Bias(bias)],
                Convolutions.Geometry(side, stride: 2, Padding.Even(pad), groups: x.Channels)
            )
        );
    }

    private static void CheckEven(this LayerBuilder layers, Map x)
    {
        if (x.Height % 2 != 0 || x.Width % 2 != 0)
        {
            throw layers.Misfit($"a map of {x.Shape} cannot be halved");
        }
    }
}
