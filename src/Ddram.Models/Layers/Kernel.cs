using System.Numerics.Tensors;

namespace Ddram.Models.Layers;

/// <summary>
/// The weights of a convolution, as outputs × inputs × size × size. A linear layer has the size 1. The graph takes
/// over the arrays, so they must not change once a layer has been made from them.
/// </summary>
internal sealed record Kernel(float[] Weights, int Outputs, int Inputs, int Size, float[]? Bias)
{
    /// <summary>One layer that gives the outputs of several, which take the same input, one after another.</summary>
    public static Kernel Stack(params Kernel[] parts) =>
        parts[0] with
        {
            Weights = Join(parts.Select(part => part.Weights)),
            Outputs = parts.Sum(part => part.Outputs),
            Bias = Join(parts.Select(part => part.Bias ?? new float[part.Outputs])),
        };

    /// <summary>The layer with a factor on its result, which then costs nothing when the graph runs.</summary>
    public Kernel Times(double factor) =>
        factor == 1
            ? this
            : this with
            {
                Weights = Scaled(Weights, factor),
                Bias = Bias is null ? null : Scaled(Bias, factor),
            };

    /// <summary>The layer with more added to its bias.</summary>
    public Kernel Plus(float[]? extra)
    {
        if (Bias is null || extra is null)
        {
            return this with { Bias = Bias ?? extra };
        }

        var sum = new float[Outputs];
        TensorPrimitives.Add<float>(Bias, extra, sum);
        return this with { Bias = sum };
    }

    private static float[] Scaled(float[] values, double factor)
    {
        var scaled = new float[values.Length];
        TensorPrimitives.Multiply<float>(values, (float)factor, scaled);
        return scaled;
    }

    private static float[] Join(IEnumerable<float[]> parts) => [.. parts.SelectMany(part => part)];
}
