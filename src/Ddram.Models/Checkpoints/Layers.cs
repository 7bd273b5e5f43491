using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>The element-wise layers and norms, and the casts between the import's precision and float32.</summary>
internal sealed class Layers(GraphBuilder graph, ImportOptions options)
{
    public GraphBuilder Graph => graph;

    public bool Rewrites => options.Rewrites;

    public ElementType Type => options.Precision == Precision.Float16 ? ElementType.Float16 : ElementType.Float32;

    public static Value Silu(Value x) => x * x.Apply("Sigmoid");

    public Value Narrow(Value wide) => Type == ElementType.Float32 ? wide : wide.Cast(Type);

    public Value Widen(Value narrow) => Type == ElementType.Float32 ? narrow : narrow.Cast(ElementType.Float32);

    public Value Weights(ReadOnlySpan<float> values, params long[] shape) =>
        Type == ElementType.Float32 ? graph.Constant(values, shape) : graph.HalfConstant(values, shape);

    public Map Scale(Map x, double factor) => factor == 1 ? x : x with { Value = x.Value * Weights([(float)factor]) };

    /// <summary>factor·x + shift, with one shift for each channel.</summary>
    public Map ScaleAndShift(Map x, double factor, float[] shift) =>
        x with
        {
            Value = PerChannel(x.Value, Filled(x.Channels, (float)factor), shift, Weights),
        };

    public static Map Add(Module where, Map left, Map right) =>
        (left.Channels, left.Size) == (right.Channels, right.Size)
            ? left with
            {
                Value = left.Value + right.Value,
            }
            : throw where.Unsupported("two branches of different shapes are added");

    public Map Concat(Module where, Map left, Map? right) =>
        right?.Size == left.Size
            ? new Map(
                graph.Node("Concat", [left.Value, right.Value], ("axis", 1)),
                left.Channels + right.Channels,
                left.Size
            )
            : throw where.Unsupported("no skip connection fits");

    /// <summary>Group norm, in float32.</summary>
    /// <param name="before">Applied to its input, in float32.</param>
    /// <param name="after">Applied to its output, in float32.</param>
    public Map Norm(Module norm, Map x, Func<Value, Value>? before = null, Func<Value, Value>? after = null)
    {
        var groups = norm.Of("GroupNorm").Count("num_groups");
        if (x.Channels % groups != 0)
        {
            throw norm.Unsupported($"{x.Channels} channels do not divide into {groups} groups");
        }

        // ONNX's own GroupNormalization has no CUDA kernel.
        var wide = Widen(x.Value);
        var grouped = (before?.Invoke(wide) ?? wide).Reshape(0, groups, (long)x.Channels / groups * x.Size * x.Size);
        var normalised = graph.Node(
            "InstanceNormalization",
            [grouped, graph.Constant(Filled(groups, 1), groups), graph.Constant(new float[groups], groups)],
            ("epsilon", (float)norm.Number("eps"))
        );
        var scaled = PerChannel(
            normalised.Reshape(0, x.Channels, x.Size, x.Size),
            norm.Tensor("weight", x.Channels).ToFloats(),
            norm.Bias(x.Channels),
            graph.Constant
        );
        return x with { Value = Narrow(after?.Invoke(scaled) ?? scaled) };
    }

    private static float[] Filled(int length, float value) => [.. Enumerable.Repeat(value, length)];

    // A batch norm with mean 0 and variance 1 is a multiply-add in one pass over the activations, where Mul and Add take two.
    private Value PerChannel(
        Value x,
        float[] scale,
        float[] shift,
        Func<ReadOnlySpan<float>, long[], Value> constant
    ) =>
        Rewrites
            ? graph.Node(
                "BatchNormalization",
                [
                    x,
                    .. new[] { scale, shift, new float[scale.Length], Filled(scale.Length, 1) }.Select(values =>
                        constant(values, [values.Length])
                    ),
                ],
                ("epsilon", 0f)
            )
            : (x * constant(scale, [scale.Length, 1, 1])) + constant(shift, [shift.Length, 1, 1]);
}
