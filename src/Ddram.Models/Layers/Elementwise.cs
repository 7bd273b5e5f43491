using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Layers;

/// <summary>Activations, and the ways in which maps are scaled and combined.</summary>
internal static class Elementwise
{
    public static Value Silu(this Value x) => x * x.Apply("Sigmoid");

    public static Map Silu(this Map x) => x.With(x.Value.Silu());

    /// <summary>GELU's tanh form, in the order of operations that ONNX Runtime fuses into one kernel.</summary>
    public static Value TanhGelu(this LayerBuilder layers, Value x)
    {
        var cubic = (x * layers.Scalar(0.044715) * x) + layers.Scalar(1);
        var tanh = (x * layers.Scalar(Math.Sqrt(2 / Math.PI)) * cubic).Apply("Tanh");
        return x * layers.Scalar(0.5) * (tanh + layers.Scalar(1));
    }

    public static Map Scale(this LayerBuilder layers, Map x, double factor) =>
        factor == 1 ? x : x.With(x.Value * layers.Scalar(factor));

    /// <summary>scale·x + shift, with one scale and one shift for each channel.</summary>
    /// <param name="type">The type of x.</param>
    public static Value PerChannel(this LayerBuilder layers, Value x, ElementType type, float[] scale, float[] shift)
    {
        var graph = layers.Graph;
        var channels = scale.Length;
        if (!layers.Rewrites)
        {
            return (x * graph.Weights(type, scale, channels, 1, 1)) + graph.Weights(type, shift, channels, 1, 1);
        }

        // A batch norm with mean 0 and variance 1 does this in one pass over x, where Mul and Add take two.
        float[][] parameters = [scale, shift, Filled(channels, 0), Filled(channels, 1)];
        return graph.Node(
            "BatchNormalization",
            [x, .. parameters.Select(values => graph.Weights(type, values, channels))],
            ("epsilon", 0f)
        );
    }

    public static Map Clamp(this LayerBuilder layers, Map x, double bound)
    {
        var capped = layers.Graph.Node("Min", [x.Value, layers.Scalar(bound)]);
        return x.With(layers.Graph.Node("Max", [capped, layers.Scalar(-bound)]));
    }

    public static Map Add(this LayerBuilder layers, Map left, Map right)
    {
        if (left.Shape != right.Shape)
        {
            throw layers.Misfit($"a branch of {left.Shape} is added to one of {right.Shape}");
        }

        return left.With(left.Value + right.Value);
    }

    /// <summary>The channels of one map, and then those of the other.</summary>
    public static Map Concat(this LayerBuilder layers, Map left, Map right)
    {
        if (left.Height != right.Height || left.Width != right.Width)
        {
            throw layers.Misfit($"a skip connection of {right.Shape} meets a map of {left.Shape}");
        }

        var joined = layers.Graph.Node("Concat", [left.Value, right.Value], ("axis", 1));
        return left with { Value = joined, Channels = left.Channels + right.Channels };
    }

    public static float[] Filled(int length, double value) => [.. Enumerable.Repeat((float)value, length)];
}
