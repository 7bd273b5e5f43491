namespace Ddram.Models.Onnx;

/// <summary>
/// Moves a graph to a later opset, so that it can share one model with another. From opset 13 on, nearly every change to
/// an operator only added types or options.
/// </summary>
internal static class OpsetRaising
{
    private const int Oldest = 13;

    // The latest whose changes are known here.
    private const int Latest = 23;

    // At this opset, the reductions' axes became an input, and Split had to count its outputs.
    private const int OfAxesAsInputs = 18;

    /// <summary>Operators whose meaning changed at an opset, and that are not rewritten.</summary>
    private static readonly Dictionary<string, int> Changed = new()
    {
        ["RoiAlign"] = 16,
        ["DFT"] = 20,
        ["GridSample"] = 20,
        ["GroupNormalization"] = 21,
    };

    public static bool CanRaise(ModelProto model, long opset)
    {
        var own = model.Opset();
        bool Changes(NodeProto node) => Changed.TryGetValue(node.OpType, out var at) && own < at && at <= opset;
        return own >= opset
            || (own >= Oldest && opset <= Latest && model.Functions.Count == 0 && !NodesIn(model.Graph).Any(Changes));
    }

    /// <summary>Changes the model itself, unless it is at that opset or a later one.</summary>
    public static void Raise(ModelProto model, long opset)
    {
        if (model.Opset() < OfAxesAsInputs && opset >= OfAxesAsInputs)
        {
            var builder = new GraphBuilder(model);
            foreach (var node in NodesIn(model.Graph))
            {
                Rewrite(node, builder);
            }
        }

        foreach (var set in model.OpsetImport.Where(set => set.Domain is "" or "ai.onnx"))
        {
            set.Version = Math.Max(set.Version, opset);
        }
    }

    private static void Rewrite(NodeProto node, GraphBuilder builder)
    {
        var axes = node.Attribute.FirstOrDefault(attribute => attribute.Name == "axes");
        if (node.OpType.StartsWith("Reduce", StringComparison.Ordinal) && axes is not null)
        {
            node.Attribute.Remove(axes);
            node.Input.Add(builder.In("raised", () => builder.Integers([.. axes.Ints])).Name);
        }
        else if (node is { OpType: "Split", Input: [_] })
        {
            node.Attribute.Add(GraphBuilder.Attribute("num_outputs", node.Output.Count));
        }
    }

    private static IEnumerable<NodeProto> NodesIn(GraphProto graph) =>
        graph
            .Node.SelectMany(node => Renaming.SubgraphsOf(node).SelectMany(NodesIn).Prepend(node))
            .Where(node => node.Domain is "" or "ai.onnx");
}
