using System.Runtime.InteropServices;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Tuning;

/// <summary>Lets a rewrite find a node's neighbours in one graph, and put other nodes in their place.</summary>
internal sealed class GraphEditor
{
    private readonly GraphProto _graph;
    private readonly ILookup<string, TensorProto> _weights;
    private readonly ILookup<string, ValueInfoProto> _described;
    private readonly ILookup<string, NodeProto> _writers;
    private readonly ILookup<string, NodeProto> _readers;
    private readonly Dictionary<NodeProto, List<NodeProto>> _replacements = new(ReferenceEqualityComparer.Instance);

    private GraphEditor(GraphBuilder builder, GraphProto graph)
    {
        Builder = builder;
        _graph = graph;
        _weights = builder.Model.Graph.Initializer.ToLookup(weight => weight.Name);
        _described = graph.ValueInfo.ToLookup(info => info.Name);
        _writers = ByTensor(graph, node => node.Output);
        _readers = ByTensor(graph, node => node.Input);
    }

    public GraphBuilder Builder { get; }

    /// <summary>The same model if the rewrite replaces no node, and otherwise a copy that shares its weights.</summary>
    public static ModelProto Apply(ModelProto source, Action<GraphEditor, NodeProto> rewrite)
    {
        var model = source.Clone();
        var builder = new GraphBuilder(model);
        var hasChanged = false;

        // A guide's network lies in a branch of an If.
        foreach (var graph in GraphsIn(model.Graph).ToList())
        {
            var editor = new GraphEditor(builder, graph);
            graph.Node.ToList().ForEach(node => rewrite(editor, node));
            hasChanged |= editor.Commit();
        }

        RemoveUnreadWeights(model.Graph);
        return hasChanged ? model : source;
    }

    public Value ValueOf(string tensor) => new(Builder, tensor);

    /// <summary>The node that computes a tensor, if it has this operator.</summary>
    public NodeProto? WriterOf(string tensor, string op) => _writers[tensor].FirstOrDefault(node => node.OpType == op);

    public IReadOnlyList<NodeProto> ReadersOf(NodeProto node) => [.. _readers[node.Output[0]]];

    /// <summary>The only node that reads this one's result, if it has this operator.</summary>
    public NodeProto? OnlyReaderOf(NodeProto node, string op) =>
        ReadersOf(node) is [var reader] && reader.OpType == op ? reader : null;

    /// <summary>Null unless the tensor is a constant.</summary>
    public TensorProto? ConstantOf(string tensor) => _weights[tensor].FirstOrDefault();

    /// <summary>A constant's values. It is empty for any other tensor.</summary>
    public ReadOnlySpan<T> ValuesOf<T>(string tensor)
        where T : struct =>
        ConstantOf(tensor) is { } constant ? MemoryMarshal.Cast<byte, T>(constant.RawData.Span) : [];

    /// <summary>The shape that a layer has stated for a tensor, with null for the batch. Empty if none has.</summary>
    public long?[] ShapeOf(string tensor) => _described[tensor].Select(Signature.ShapeOf).FirstOrDefault([]);

    /// <summary>Adds a node of an operator that is not in the standard.</summary>
    public Value AddNode(string domain, string op, Value?[] inputs, params (string Name, object Value)[] attributes)
    {
        var model = Builder.Model;
        if (!model.OpsetImport.Any(set => set.Domain == domain))
        {
            model.OpsetImport.Add(new OperatorSetProto { Domain = domain, Version = 1 });
        }

        var value = Builder.Node(op, inputs, attributes);
        model.Graph.Node[^1].Domain = domain;
        return value;
    }

    /// <summary>
    /// Runs nodes of N × H × W × C on a tensor of N × C × H × W. Where two such stretches meet, even across sums,
    /// ONNX Runtime cancels the transposes between them.
    /// </summary>
    /// <param name="shape">C, H and W of the result.</param>
    public Value WithChannelsLast(string tensor, ElementType type, long[] shape, Func<Value, Value> build)
    {
        var result = build(ValueOf(tensor).Transpose(0, 2, 3, 1));

        // It cannot work out the shape that a custom operator gives. The rows of a guided network are not the batch's.
        const long AnyLength = -2;
        _graph.ValueInfo.Add(GraphBuilder.Declare(result.Name, type, [AnyLength, shape[1], shape[2], shape[0]]));
        return result.Transpose(0, 3, 1, 2);
    }

    /// <summary>Removes nodes, and computes the last one's result in its place by new ones.</summary>
    /// <param name="build">Adds the new nodes. The last that it adds must give the result.</param>
    /// <returns>That last node.</returns>
    public NodeProto Replace(IEnumerable<NodeProto?> nodes, Func<Value> build)
    {
        List<NodeProto> old = [.. nodes.OfType<NodeProto>()];
        old.ForEach(node => _replacements[node] = []);

        // The builder adds to the end of the main graph, from which the new nodes are taken back.
        var main = Builder.Model.Graph.Node;
        var before = main.Count;
        Builder.In(old[^1].Output[0], build);
        List<NodeProto> added = [.. main.Skip(before)];
        while (main.Count > before)
        {
            main.RemoveAt(main.Count - 1);
        }

        added[^1].Output[0] = old[^1].Output[0];
        _replacements[old[^1]] = added;
        return added[^1];
    }

    private static ILookup<string, NodeProto> ByTensor(
        GraphProto graph,
        Func<NodeProto, IEnumerable<string>> tensorsOf
    ) =>
        graph
            .Node.SelectMany(tensorsOf, (node, tensor) => (node, tensor))
            .ToLookup(pair => pair.tensor, pair => pair.node);

    private static IEnumerable<GraphProto> GraphsIn(GraphProto graph) =>
        graph.Node.SelectMany(Renaming.SubgraphsOf).SelectMany(GraphsIn).Prepend(graph);

    private static void RemoveUnreadWeights(GraphProto main)
    {
        var read = GraphsIn(main).SelectMany(graph => graph.Node).SelectMany(node => node.Input).ToHashSet();
        var kept = main.Initializer.Where(weight => read.Contains(weight.Name)).ToList();
        main.Initializer.Clear();
        main.Initializer.Add(kept);
    }

    private bool Commit()
    {
        var nodes = _graph.Node.SelectMany(node => _replacements.GetValueOrDefault(node) ?? [node]).ToList();
        _graph.Node.Clear();
        _graph.Node.Add(nodes);
        return _replacements.Count > 0;
    }
}
