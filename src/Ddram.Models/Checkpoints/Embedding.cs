using System.Numerics.Tensors;
using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>What the network knows of σ and the class: N × <paramref name="Width"/>, always in float32.</summary>
internal sealed record Embedding(Value Value, int Width)
{
    public static Embedding OfNoise(Module module, Value level, bool sinesFirst)
    {
        var frequencies = module.Kind switch
        {
            "FourierEmbedding" => Array.ConvertAll(module.Tensor("freqs", -1).ToFloats(), frequency =>
                MathF.Tau * frequency
            ),
            "PositionalEmbedding" => Positional(
                module.Count("num_channels", least: 4) / 2,
                module.Number("max_positions"),
                module.Flag("endpoint")
            ),
            _ => throw module.Unsupported($"there is a {module.Kind}"),
        };
        var angles = level * level.Graph.Constant(frequencies, frequencies.Length);
        Value sines = angles.Apply("Sin"),
            cosines = angles.Apply("Cos");
        return new Embedding(
            level.Graph.Node("Concat", sinesFirst ? [sines, cosines] : [cosines, sines], ("axis", 1)),
            2 * frequencies.Length
        );
    }

    /// <summary>Adds the class's own embedding, in a conditional network.</summary>
    /// <param name="scale">The factor on the one-hot labels, given their number.</param>
    public Embedding WithLabels(Module network, Value? labels, Func<int, double> scale)
    {
        if (network.Find("map_label") is not { } map)
        {
            return this;
        }

        var classes = map.Count("in_features");
        var added = new Embedding(
            (labels ?? throw map.Unsupported("a network without classes takes labels")) * scale(classes),
            classes
        ).Through(map, Width);
        return this with { Value = Value + added.Value };
    }

    /// <param name="width">The width that the layer must give, if that is known.</param>
    /// <param name="extraBias">Added to the layer's own.</param>
    public Embedding Through(Module linear, long width = -1, float[]? extraBias = null)
    {
        var weight = linear.Of("Linear").Tensor("weight", width, Width);
        var bias = linear.Bias(weight.Shape[0]);
        if (extraBias is not null)
        {
            TensorPrimitives.Add<float>(bias, extraBias, bias);
        }

        var graph = Value.Graph;
        return new Embedding(
            graph.Node(
                "Gemm",
                [Value, graph.Constant(weight.ToFloats(), weight.Shape), graph.Constant(bias, bias.Length)],
                ("transB", 1)
            ),
            bias.Length
        );
    }

    public Embedding Silu() => this with { Value = Layers.Silu(Value) };

    private static float[] Positional(int count, double maxPositions, bool endpoint) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => MathF.Pow((float)(1 / maxPositions), (float)i / (count - (endpoint ? 1 : 0)))),
        ];
}
