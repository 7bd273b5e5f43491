using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Layers;

/// <summary>What a network knows of the noise level and the class: N × width, always in float32.</summary>
internal sealed record Embedding(Value Value, int Width)
{
    /// <summary>The sines and cosines of a level, which is N × 1, at each frequency.</summary>
    public static Embedding Sinusoids(Value level, float[] frequencies, bool sinesFirst)
    {
        var angles = level * level.Graph.Constant(frequencies, frequencies.Length);
        var sines = angles.Apply("Sin");
        var cosines = angles.Apply("Cos");
        var both = level.Graph.Node("Concat", sinesFirst ? [sines, cosines] : [cosines, sines], ("axis", 1));
        return new Embedding(both, 2 * frequencies.Length);
    }

    /// <summary>period^(−j/steps) for each j below the count.</summary>
    public static float[] Frequencies(int count, double period, double steps) =>
        [.. Enumerable.Range(0, count).Select(j => (float)Math.Pow(period, -j / steps))];

    /// <summary>Each sample's row of a table. One-hot labels pick a row, and labels of 0 give 0.</summary>
    public static Embedding Lookup(Value labels, float[] table, int width)
    {
        var rows = labels.Graph.Weights(ElementType.Float32, table, table.Length / width, width);
        return new Embedding(labels.MatMul(rows), width);
    }

    /// <summary>Applies a linear layer, which must have this many inputs.</summary>
    public Embedding Through(Kernel linear)
    {
        var graph = Value.Graph;
        var weights = graph.Weights(ElementType.Float32, linear.Weights, linear.Outputs, Width);
        var bias = linear.Bias is null ? null : graph.Constant(linear.Bias, linear.Outputs);
        return new Embedding(graph.Node("Gemm", [Value, weights, bias], ("transB", 1)), linear.Outputs);
    }

    public Embedding Plus(Embedding other) => this with { Value = Value + other.Value };

    public Embedding Silu() => this with { Value = Value.Silu() };

    /// <summary>N × width × 1 × 1, which broadcasts over the pixels of a map.</summary>
    public Value OverPixels() => Value.Reshape(-1, Width, 1, 1);

    /// <summary>x·(1 + the first half) + the second half, for a float32 map with half as many channels.</summary>
    public Value ScaleAndShift(Value x)
    {
        var both = OverPixels();
        return (x * (both.Slice(1, 0, Width / 2) + 1)) + both.Slice(1, Width / 2, Width);
    }
}
