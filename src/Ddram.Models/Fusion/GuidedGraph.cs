using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Fusion;

/// <summary>
/// The part of a fused graph that guides: D + push·(D − G), where push is scale − 1 in guided rows and channels and 0
/// elsewhere. The host says which rows a call guides (<see cref="GuidanceInputs"/>), and G is computed for those alone.
/// </summary>
/// <param name="guide">A second network. With null, G is the model's answer to its unconditional inputs.</param>
internal sealed class GuidedGraph(Denoiser denoiser, Denoiser? guide)
{
    /// <summary>For each row of the batch that gives G, the sample that it copies.</summary>
    public const string Rows = "ddram.guidance.rows";

    /// <summary>For each sample, the row that holds its G.</summary>
    public const string Partners = "ddram.guidance.partners";

    public const string Push = "ddram.guidance.push";

    /// <summary>
    /// Where one call serves both sides: for each row, where its extra inputs lie. The N unconditional rows of an
    /// input follow the samples' own N.
    /// </summary>
    public const string ExtraRows = "ddram.guidance.extra_rows";

    /// <summary>With a second call: whether any sample is guided in this call.</summary>
    public const string IsAnyGuided = "ddram.guidance.any";

    /// <summary>Where the network is its own guide, the input with each sample's row for the weak side.</summary>
    public static string UnconditionalOf(ExtraInput input) => $"ddram.unconditional/{input.GraphName}";

    /// <summary>N × C × 1 × …, so that a number broadcasts over its channel.</summary>
    public static long[] PushShape(Denoiser denoiser, long batch) =>
        [batch, denoiser.Shape[0], .. denoiser.Shape.Skip(1).Select(_ => 1L)];

    /// <summary>
    /// Whether one call of the network serves both sides. One with a fixed batch has no room for the further rows, and
    /// is called a second time.
    /// </summary>
    public static bool IsOneCall(Denoiser denoiser, Denoiser? guide) => guide is null && denoiser.MostRows is null;

    /// <param name="graph">It must hold the model's nodes and no others.</param>
    public NetworkAnswer AppendTo(GraphBuilder graph) => graph.In("ddram.guidance", () =>
        {
            graph.Input(Rows, ElementType.Int64, GraphBuilder.AnyLength);
            var (main, candidates) = IsOneCall(denoiser, guide) ? InOneCall(graph) : InSecondCall(graph);
            var partners = graph.Input(Partners, ElementType.Int64, GraphBuilder.Batch);
            var push = graph.Input(Push, ElementType.Float32, PushShape(denoiser, GraphBuilder.Batch));
            var g = graph.Node("Gather", [candidates, partners]);
            return main with { Denoised = main.Denoised + (push * (main.Denoised - g)) };
        });

    /// <summary>The network runs once, on the samples followed by an unconditional copy of each guided one.</summary>
    private (NetworkAnswer Main, Value Candidates) InOneCall(GraphBuilder graph)
    {
        const string Prefix = "ddram.widened/";
        var network = graph.Model.Graph;
        ValueInfoProto[] inputs = [.. network.Input];
        network.Input.Clear();
        Renaming.AddPrefix(network, Prefix);
        UntieFromBatch(network);
        network.Input.Add(inputs);

        // These nodes feed the network, so they go before its own.
        NodeProto[] networkNodes = [.. network.Node];
        network.Node.Clear();
        network.Node.Add(denoiser.StageInputs.Select(name => PickRows(name, Prefix + name)));
        graph.Input(ExtraRows, ElementType.Int64, GraphBuilder.AnyLength);
        foreach (var extra in denoiser.ExtraInputs)
        {
            var unconditional = AddUnconditional(network, extra);
            var both = graph.Node("Concat", [new(graph, extra.GraphName), new(graph, unconditional)], ("axis", 0));
            network.Node.Add(Node("Gather", both.Name, ExtraRows, Prefix + extra.GraphName));
        }

        network.Node.Add(networkNodes);

        var count = new Value(graph, FusedGraph.Y).Apply("Shape").Slice(axis: 0, start: 0, end: 1);
        Value OwnRows(string output) => graph.Node("Slice", [new(graph, Prefix + output), graph.Integers(0), count]);
        var variance = denoiser.PredictsVariance ? OwnRows(FusedGraph.Variance) : null;
        var main = new NetworkAnswer(OwnRows(FusedGraph.Denoised), variance);
        return (main, new Value(graph, Prefix + FusedGraph.Denoised));
    }

    /// <summary>The guide runs on the guided samples, inside an If node, so that a call with none skips it.</summary>
    private (NetworkAnswer Main, Value Candidates) InSecondCall(GraphBuilder graph)
    {
        const string Prefix = "ddram.guide/";
        var model = graph.Model;
        var other = guide ?? denoiser;
        var second = other.Model.Clone();
        OpsetRaising.Raise(second, model.Opset());
        OpsetRaising.Raise(model, second.Opset());
        var guided = second.Graph;
        guided.Input.Clear();
        guided.Output.Clear();
        Renaming.AddPrefix(guided, Prefix);
        UntieFromBatch(guided);
        foreach (var name in other.StageInputs)
        {
            guided.Node.Insert(0, PickRows(name, Prefix + name));
        }

        foreach (var extra in other.ExtraInputs)
        {
            var own = denoiser.ExtraInputs.Single(extra.Matches);
            var source = guide is null ? AddUnconditional(model.Graph, own) : own.GraphName;
            guided.Node.Insert(0, PickRows(source, Prefix + extra.GraphName));
        }

        // Only the outermost graph's weights can be lent to ONNX Runtime without a copy. The branch reads them there.
        model.Graph.Initializer.Add(guided.Initializer);
        guided.Initializer.Clear();
        model.Functions.Add(second.Functions.Except(model.Functions).ToList());
        model.OpsetImport.Add(
            second.OpsetImport.ExceptBy(model.OpsetImport.Select(set => set.Domain), set => set.Domain).ToList()
        );
        model.IrVersion = Math.Max(model.IrVersion, second.IrVersion);

        // With no guided sample every push is 0, so any finite tensor will do.
        const string Unguided = "ddram.unguided";
        var skipped = new GraphProto { Node = { PickRows(FusedGraph.Y, Unguided) } };
        var candidates = graph.Node("If", [graph.Input(IsAnyGuided, ElementType.Bool, 1)]);
        model.Graph.Node[^1].Attribute.Add(Branch("then_branch", guided, Prefix + FusedGraph.Denoised));
        model.Graph.Node[^1].Attribute.Add(Branch("else_branch", skipped, Unguided));

        return (NetworkAnswer.Unguided(graph, denoiser), candidates);
    }

    /// <summary>
    /// Gives new names to the dynamic axes of a network whose rows are not the batch's. ONNX Runtime takes two axes of
    /// one name to be equally long, and would reuse one tensor's memory for the other.
    /// </summary>
    private static void UntieFromBatch(GraphProto network)
    {
        var axes = network.ValueInfo.SelectMany(tensor => tensor.Type?.TensorType?.Shape?.Dim ?? []);
        foreach (var axis in axes.Where(axis => axis.HasDimParam))
        {
            axis.DimParam = $"ddram_rows_{axis.DimParam}";
        }
    }

    /// <summary>Declares the input for an extra input's weak side, and gives its name.</summary>
    private static string AddUnconditional(GraphProto graph, ExtraInput extra)
    {
        var unconditional = graph.Input.Single(input => input.Name == extra.GraphName).Clone();
        unconditional.Name = UnconditionalOf(extra);
        graph.Input.Add(unconditional);
        return unconditional.Name;
    }

    private static NodeProto PickRows(string from, string to) => Node("Gather", from, Rows, to);

    // The graph builder names a node's output itself, and these outputs must have the names that a network reads.
    private static NodeProto Node(string op, string first, string second, string output) =>
        new()
        {
            OpType = op,
            Input = { first, second },
            Output = { output },
        };

    private static AttributeProto Branch(string name, GraphProto body, string result)
    {
        const int GraphAttribute = 5;
        var type = new TypeProto { TensorType = new TensorTypeProto { ElemType = (int)ElementType.Float32 } };
        body.Name = name;
        body.Output.Add(new ValueInfoProto { Name = result, Type = type });
        return new AttributeProto
        {
            Name = name,
            Type = GraphAttribute,
            G = body,
        };
    }
}
