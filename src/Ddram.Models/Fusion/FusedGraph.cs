using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Steps;

namespace Ddram.Models.Fusion;

/// <summary>
/// A denoiser with guidance and the stage's update appended, so that one run of one graph is one whole stage.
/// The update uses only operators that mean the same at every opset, so a user's graph keeps its own.
/// </summary>
internal static class FusedGraph
{
    public const string Y = "x";
    public const string Sigma = "sigma";

    /// <summary>For a mean flow, the level at which the step ends.</summary>
    public const string EndSigma = "ddram.end_sigma";
    public const string Denoised = "denoised";
    public const string Variance = "variance";
    public const string Z = "ddram.z";
    public const string Weights = "ddram.weights";

    /// <summary>The input that holds y or a remembered tensor.</summary>
    public static string InputOf(Term state) => state == Term.Y ? Y : $"ddram.{state}";

    /// <summary>The output that holds its next value.</summary>
    public static string OutputOf(Term state) => $"ddram.next_{state}";

    /// <param name="layout">The coefficients to make room for. The default suits the simpler solvers.</param>
    /// <param name="guidance">Null for a graph that never guides.</param>
    public static ModelProto Build(Denoiser denoiser, StageLayout? layout = null, GuidedGraph? guidance = null)
    {
        // Cloning shares the weights' bytes, which are immutable.
        var model = denoiser.Model.Clone();
        model.Graph.Output.Clear();

        // Below version 4, every constant would have to be an input too. From 4 on, a weight that is listed as an
        // input may be overridden, so ONNX Runtime would not fold or repack it.
        model.IrVersion = Math.Max(model.IrVersion, 4);
        model.Graph.Input.Clear();
        string[] inputs = [.. denoiser.StageInputs, .. denoiser.ExtraInputs.Select(input => input.GraphName)];
        model.Graph.Input.Add(denoiser.Model.Graph.Input.Where(input => inputs.Contains(input.Name)));

        var graph = new GraphBuilder(model);
        var answer = guidance?.AppendTo(graph) ?? NetworkAnswer.Unguided(graph, denoiser);
        long[] shape = [GraphBuilder.Batch, .. denoiser.Shape];
        var nextStates = graph.In("ddram.stage", () => Update(graph, denoiser, layout ?? StageLayout.Basic, answer));
        foreach (var (state, value) in nextStates)
        {
            graph.Output(OutputOf(state), value, shape);
        }

        return model;
    }

    /// <summary>
    /// Each of the layout's coefficients, and last the stage's spread, for each of N samples. The further axes of
    /// length 1 make a number broadcast over its sample.
    /// </summary>
    public static long[] WeightShape(Denoiser denoiser, StageLayout layout, long batch) =>
        [layout.Pairs.Count + 1, batch, .. denoiser.Shape.Select(_ => 1L)];

    private static Dictionary<Term, Value> Update(
        GraphBuilder graph,
        Denoiser denoiser,
        StageLayout layout,
        NetworkAnswer answer
    )
    {
        long[] shape = [GraphBuilder.Batch, .. denoiser.Shape];
        var y = new Value(graph, Y);
        var terms = new Dictionary<Term, Value> { [Term.Y] = y };
        foreach (var remembered in layout.States.Skip(1))
        {
            terms[remembered] = graph.Input(InputOf(remembered), ElementType.Float32, shape);
        }

        terms[Term.Z] = graph.Input(Z, ElementType.Float32, shape);
        var weights = graph.Input(Weights, ElementType.Float32, WeightShape(denoiser, layout, GraphBuilder.Batch));
        Value WeightAt(int place) => graph.Node("Gather", [weights, graph.Index(place)]);

        // This copies nothing. It makes an answer of the wrong size an error, where Mul would broadcast it.
        terms[Term.D] = graph.Node("Reshape", [answer.Denoised, y.Apply("Shape")]);
        var range = (float)(denoiser.NoiseRange.Scheduler?.ClipSampleRange ?? 1);
        foreach (var (term, bound) in new[] { (Term.Clipped, 1f), (Term.ClippedToRange, range) })
        {
            if (layout.Reads(term))
            {
                var raised = graph.Node("Max", [terms[Term.D], graph.Constant([-bound])]);
                terms[term] = graph.Node("Min", [raised, graph.Constant([bound])]);
            }
        }

        if (layout.Reads(Term.LearnedZ))
        {
            var variance = answer.Variance ?? throw new InvalidDataException("it predicts no variance.");
            var spread = WeightAt(layout.Pairs.Count);
            terms[Term.LearnedZ] = terms[Term.Z] * (variance * spread).Apply("Exp");
        }

        var sums = new Dictionary<Term, Value>();
        foreach (var (place, (target, source)) in layout.Pairs.Index())
        {
            var product = terms[source] * WeightAt(place);
            sums[target] = sums.TryGetValue(target, out var sum) ? sum + product : product;
        }

        return sums;
    }
}

/// <summary>What a stage reads from the model, with a row for each sample.</summary>
/// <param name="Variance">Null unless the model predicts one.</param>
internal sealed record NetworkAnswer(Value Denoised, Value? Variance)
{
    public static NetworkAnswer Unguided(GraphBuilder graph, Denoiser denoiser) =>
        new(
            new Value(graph, FusedGraph.Denoised),
            denoiser.PredictsVariance ? new Value(graph, FusedGraph.Variance) : null
        );
}
