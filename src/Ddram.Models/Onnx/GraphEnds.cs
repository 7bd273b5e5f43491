using Google.Protobuf.Collections;

namespace Ddram.Models.Onnx;

/// <summary>The input and output of one of two networks that lie side by side in a graph.</summary>
internal sealed record GraphEnds(string Input, string Output)
{
    /// <summary>Leaves only this network in the graph.</summary>
    public void KeepIn(GraphProto graph)
    {
        RequireIn(graph);
        Filter(graph.Output, output => output.Name == Output);
        var read = RemoveUnread(graph);
        Filter(graph.Input, input => input.Name == Input || read.Contains(input.Name));
    }

    /// <summary>Leaves only the other network in the graph.</summary>
    public void RemoveFrom(GraphProto graph)
    {
        RequireIn(graph);
        var weights = graph.Initializer.Select(weight => weight.Name).ToHashSet();
        Filter(graph.Output, output => output.Name != Output);
        var read = RemoveUnread(graph);
        Filter(graph.Input, input =>
            read.Contains(input.Name) || (input.Name != Input && !weights.Contains(input.Name))
        );
    }

    /// <summary>Removes the nodes and weights that no output needs, and gives the names that are still read.</summary>
    private static HashSet<string> RemoveUnread(GraphProto graph)
    {
        var read = graph.Output.Select(output => output.Name).ToHashSet();
        var needed = new HashSet<NodeProto>(ReferenceEqualityComparer.Instance);

        // In ONNX, a node comes after all that it reads.
        foreach (var node in graph.Node.Reverse().Where(node => node.Output.Any(read.Contains)))
        {
            needed.Add(node);
            read.UnionWith(Renaming.NamesReadBy(node).Where(name => name != ""));
        }

        Filter(graph.Node, needed.Contains);
        Filter(graph.Initializer, weight => read.Contains(weight.Name));
        Filter(graph.ValueInfo, tensor => read.Contains(tensor.Name));
        return read;
    }

    private static void Filter<T>(RepeatedField<T> items, Func<T, bool> keeps)
    {
        var kept = items.Where(keeps).ToList();
        items.Clear();
        items.Add(kept);
    }

    private void RequireIn(GraphProto graph)
    {
        if (!graph.Input.Any(input => input.Name == Input) || !graph.Output.Any(output => output.Name == Output))
        {
            throw new InvalidDataException(
                $"its metadata names the input '{Input}' and the output '{Output}', and its graph lacks one of them."
            );
        }
    }
}
