using Ddram.Sampling.Inputs;

namespace Ddram.Models.Onnx;

/// <summary>
/// A user's graph, while a graph of Ddram's is built around it in the same model. The outer one has float32 and a free
/// batch, whatever the user's was exported with. It keeps the user's opset, so its operators must mean the same at each.
/// </summary>
internal sealed class InnerNetwork
{
    private const string Prefix = "network/";
    private const int LargestFixedBatch = 1 << 16;

    // From here on, Slice takes its bounds as tensors.
    private const int OpsetOfSlices = 10;

    private readonly List<NodeProto> _nodes;

    // The batch above 1 that some inputs are fixed to.
    private readonly int? _fullBatch;

    // The number of samples, as a tensor of one element. It is set by the first input that is filled up.
    private Value? _count;

    /// <summary>Takes the model's inputs, outputs and nodes out of it. Their names change.</summary>
    /// <exception cref="InvalidDataException">Its inputs are fixed to a batch that cannot be served.</exception>
    public InnerNetwork(ModelProto model, bool keepsWeights)
    {
        var inputs = new Signature(model.Graph, contract: "").Inputs;
        long?[] batches = [.. inputs.Select(BatchOf)];
        _fullBatch = FullBatchOf(batches, model);
        MostRows = (int?)batches.Min();
        var ends = inputs.Concat(model.Graph.Output.Take(1));
        IsAdapted = _fullBatch is not null || ends.Any(end => Signature.TypeOf(end) == ElementType.Float16);

        Renaming.AddPrefix(model.Graph, Prefix);
        _nodes = [.. model.Graph.Node];
        Graph = new GraphBuilder(model) { KeepsWeights = keepsWeights };
        model.Graph.Node.Clear();
        model.Graph.Input.Clear();
        model.Graph.Output.Clear();

        // Below version 4, every constant would have to be an input too.
        model.IrVersion = Math.Max(model.IrVersion, 4);
    }

    /// <summary>Builds the outer graph.</summary>
    public GraphBuilder Graph { get; }

    /// <summary>The most samples that one call can take. Null where the batch is free.</summary>
    public int? MostRows { get; }

    /// <summary>Whether it has float16 at its ends, or a fixed batch above 1.</summary>
    public bool IsAdapted { get; }

    public static bool IsFloat(ValueInfoProto value) =>
        Signature.TypeOf(value) is ElementType.Float32 or ElementType.Float16;

    /// <summary>Gives one of the user's inputs its rows, in the type and batch that it declares.</summary>
    public void Feed(ValueInfoProto input, Value rows)
    {
        var filled = _fullBatch is { } batch && BatchOf(input) != 1 ? FillUp(rows, batch) : rows;
        Graph.Node("Cast", [filled], ("to", (int)Signature.TypeOf(input).GetValueOrDefault()));
        Graph.Model.Graph.Node[^1].Output[0] = input.Name;
    }

    /// <summary>Adds the user's nodes. Call it once, when every input is fed.</summary>
    public void Run() => Graph.Model.Graph.Node.Add(_nodes);

    /// <summary>One of the user's outputs, in float32 and with a row for each sample.</summary>
    public Value Read(ValueInfoProto output)
    {
        var rows = new Value(Graph, output.Name).Cast(ElementType.Float32);
        return _count is null ? rows : Graph.Node("Slice", [rows, Graph.Integers(0), _count]);
    }

    /// <summary>The batch that an input is fixed to, or null. A scalar serves one sample.</summary>
    private static long? BatchOf(ValueInfoProto input) => Signature.ShapeOf(input) is [var first, ..] ? first : 1;

    private static int? FullBatchOf(long?[] batches, ModelProto model)
    {
        var full = batches.Where(batch => batch > 1).Distinct().ToList();
        if (full.Count > 1 || full is [> LargestFixedBatch] || (full.Count == 1 && model.Opset() < OpsetOfSlices))
        {
            throw new InvalidDataException(
                $"its inputs are fixed to a batch of {string.Join(" and ", full)}. Ddram can serve one such batch, of up "
                    + $"to {LargestFixedBatch:N0}, from opset {OpsetOfSlices} on. Export it with the first axis dynamic."
            );
        }

        return (int?)full.FirstOrDefault();
    }

    /// <summary>Repeats the last row until the batch is full.</summary>
    private Value FillUp(Value rows, int batch)
    {
        _count ??= rows.Apply("Shape").Slice(axis: 0, start: 0, end: 1);
        var places = Graph.Constant([.. Enumerable.Range(0, batch).Select(place => (float)place)], batch);
        var sources = Graph.Node("Min", [places, _count.Cast(ElementType.Float32) + -1]);
        return Graph.Node("Gather", [rows, sources.Cast(ElementType.Int64)]);
    }
}
