using Google.Protobuf.Collections;

namespace Ddram.Models.Onnx;

/// <summary>Moves a graph's names out of the way, so that it can become part of another.</summary>
internal static class Renaming
{
    /// <summary>Puts a prefix before the name of every tensor and node, in subgraphs too.</summary>
    public static void AddPrefix(GraphProto graph, string prefix)
    {
        foreach (var value in graph.Input.Concat(graph.Output).Concat(graph.ValueInfo))
        {
            value.Name = prefix + value.Name;
        }

        var sparse = graph.SparseInitializer.Select(tensor => tensor.Values).OfType<TensorProto>();
        foreach (var weight in graph.Initializer.Concat(sparse))
        {
            weight.Name = prefix + weight.Name;
        }

        foreach (var node in graph.Node)
        {
            node.Name = node.Name == "" ? "" : prefix + node.Name;
            AddPrefix(node.Input, prefix);
            AddPrefix(node.Output, prefix);
            foreach (var subgraph in SubgraphsOf(node))
            {
                AddPrefix(subgraph, prefix);
            }
        }
    }

    public static IEnumerable<GraphProto> SubgraphsOf(NodeProto node) =>
        node.Attribute.SelectMany(attribute => attribute.Graphs.Append(attribute.G)).OfType<GraphProto>();

    /// <summary>The node's inputs, and all that its subgraphs read.</summary>
    public static IEnumerable<string> NamesReadBy(NodeProto node) =>
        node.Input.Concat(SubgraphsOf(node).SelectMany(NamesReadIn));

    public static IEnumerable<string> NamesReadIn(GraphProto graph) =>
        graph.Node.SelectMany(NamesReadBy).Concat(graph.Output.Select(output => output.Name));

    // An empty name leaves out an optional input or output, and must stay empty.
    private static void AddPrefix(RepeatedField<string> names, string prefix)
    {
        for (var index = 0; index < names.Count; index++)
        {
            names[index] = names[index] == "" ? "" : prefix + names[index];
        }
    }
}
