using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Denoisers;

/// <summary>The part of a denoiser's graph that all families share: its inputs, preconditioning and outputs.</summary>
internal sealed class DenoiserGraph
{
    private readonly Map _noisy;

    /// <param name="sourceBytes">The size of the files that the weights come from.</param>
    /// <param name="classes">0 for a model that is not conditional.</param>
    public DenoiserGraph(
        string name,
        ImportOptions options,
        long sourceBytes,
        (int Channels, int Height, int Width) shape,
        int classes
    )
    {
        Graph = GraphBuilder.Create(name);
        Graph.KeepsWeights = options.KeepsWeights;
        Graph.SourceBytes = sourceBytes;
        Layers = new LayerBuilder(Graph, options);
        var (channels, height, width) = shape;
        var x = Graph.Input("x", ElementType.Float32, GraphBuilder.Batch, channels, height, width);
        _noisy = new Map(x, channels, height, width);
        Sigma = Graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch).Reshape(-1, 1, 1, 1);
        Labels = classes > 0 ? Graph.Input("labels", ElementType.Float32, GraphBuilder.Batch, classes) : null;
    }

    public GraphBuilder Graph { get; }

    public LayerBuilder Layers { get; }

    /// <summary>N × 1 × 1 × 1.</summary>
    public Value Sigma { get; }

    /// <summary>One-hot rows, or null for a model that is not conditional.</summary>
    public Value? Labels { get; }

    /// <summary>Adds the network and the outputs.</summary>
    /// <param name="network">
    /// Given its input and its noise level, which is N × 1. It gives the sample's channels, or twice as many.
    /// </param>
    public void Wrap(Preconditioning preconditioning, Func<Map, Value, Map> network, bool usesVariance = false)
    {
        var input = _noisy.With(Layers.Narrow(preconditioning.InputFrom(_noisy.Value)));
        var output = network(input, preconditioning.Level.Reshape(-1, 1));
        var channels = _noisy.Channels;
        if (output.Height != _noisy.Height || output.Width != _noisy.Width || output.Channels < channels)
        {
            throw new InvalidDataException(
                $"its network is not supported: the output is {output.Shape}, and the input is {_noisy.Shape}."
            );
        }

        long[] shape = [GraphBuilder.Batch, channels, _noisy.Height, _noisy.Width];
        var wide = Layers.Widen(output.Value);
        var prediction = output.Channels == channels ? wide : wide.Slice(1, 0, channels);
        Graph.Output("denoised", preconditioning.Denoise(_noisy.Value, prediction), shape);
        if (usesVariance)
        {
            Graph.Output("variance", wide.Slice(1, channels, 2 * channels), shape);
        }
    }

    public ModelProto Finish(ModelFacts facts)
    {
        var predictsVariance = Graph.Model.Graph.Output.Any(output => output.Name == "variance");
        (facts with { Flop = Layers.Flop, PredictsVariance = predictsVariance }).WriteTo(Graph.Model);
        return Graph.Model;
    }
}
