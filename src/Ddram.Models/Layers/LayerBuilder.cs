using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Layers;

/// <summary>
/// What all the layers of one network share: the graph, the precision and a count of their arithmetic. The layers
/// themselves are extension methods, in the other files of this folder.
/// </summary>
internal sealed class LayerBuilder(GraphBuilder graph, ImportOptions options)
{
    public GraphBuilder Graph => graph;

    /// <inheritdoc cref="ImportOptions.Rewrites"/>
    public bool Rewrites => options.Rewrites;

    /// <summary>The type in which the costly layers compute.</summary>
    public ElementType Type => options.Precision == Precision.Float16 ? ElementType.Float16 : ElementType.Float32;

    /// <summary>Floating-point operations for one sample, in the convolutions and matrix products so far.</summary>
    public double Flop { get; private set; }

    public void CountMultiplyAdds(double count) => Flop += 2 * count;

    /// <summary>From float32 to <see cref="Type"/>.</summary>
    public Value Narrow(Value wide) => Type == ElementType.Float32 ? wide : wide.Cast(Type);

    /// <summary>From <see cref="Type"/> to float32.</summary>
    public Value Widen(Value narrow) => Type == ElementType.Float32 ? narrow : narrow.Cast(ElementType.Float32);

    /// <summary>A constant of <see cref="Type"/>.</summary>
    public Value Weights(float[] values, params long[] shape) => graph.Weights(Type, values, shape);

    public Value Scalar(double value) => Weights([(float)value]);

    /// <summary>The refusal of a layer that does not fit. It names the place that is being built.</summary>
    public InvalidDataException Misfit(string problem) =>
        new($"its network is not supported: at {graph.Scope.TrimEnd('/')}, {problem}.");
}
