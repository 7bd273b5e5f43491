using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Layers;

/// <summary>A group norm's settings, with its scale and shift for each channel.</summary>
internal sealed record GroupNorm(int Groups, double Epsilon, float[] Scale, float[] Shift);

/// <summary>Normalisations. All compute in float32, because sums of squares overflow float16.</summary>
internal static class Norms
{
    /// <param name="before">Applied to its input, in float32.</param>
    /// <param name="after">Applied to its output, in float32.</param>
    public static Map Normalise(
        this LayerBuilder layers,
        Map x,
        GroupNorm norm,
        Func<Value, Value>? before = null,
        Func<Value, Value>? after = null
    )
    {
        var groups = norm.Groups;
        if (x.Channels % groups != 0)
        {
            throw layers.Misfit($"{x.Channels} channels do not divide into {groups} groups");
        }

        // ONNX's own GroupNormalization has no CUDA kernel, so each group becomes one channel of an instance norm.
        var graph = layers.Graph;
        var wide = layers.Widen(x.Value);
        var grouped = (before?.Invoke(wide) ?? wide).Reshape(0, groups, x.Channels / groups * x.Pixels);
        var normalised = graph.Node(
            "InstanceNormalization",
            [grouped, graph.Constant(Elementwise.Filled(groups, 1), groups), graph.Constant(new float[groups], groups)],
            ("epsilon", (float)norm.Epsilon)
        );
        var ungrouped = normalised.Reshape(0, x.Channels, x.Height, x.Width);
        var scaled = layers.PerChannel(ungrouped, ElementType.Float32, norm.Scale, norm.Shift);
        return x.With(layers.Narrow(after?.Invoke(scaled) ?? scaled));
    }

    /// <summary>A layer norm over the last axis of a float32 tensor, with no weights of its own.</summary>
    public static Value LayerNorm(this Value x, int width, double epsilon) =>
        x.Graph.Node(
            "LayerNormalization",
            [x, x.Graph.Constant(Elementwise.Filled(width, 1), width)],
            ("epsilon", (float)epsilon)
        );

    /// <summary>x/(ε + the root mean square of x along one axis, which has this length).</summary>
    public static Value RmsNorm(this LayerBuilder layers, Value x, int axis, int length, double epsilon)
    {
        var wide = layers.Widen(x);
        var meanSquare = (wide * wide).Sum(axis, keep: true) * (1.0 / length);
        return layers.Narrow(wide / (meanSquare.Apply("Sqrt") + epsilon));
    }
}
