using Ddram.Models.Onnx;

namespace Ddram.Models.Fusion;

/// <summary>A denoiser with the stage update (y, m) ← M·(y, m, d, z) appended. Its input <c>x</c> is y.</summary>
internal static class FusedGraph
{
    public const string Y = "x",
        Sigma = "sigma",
        Labels = "labels",
        M = "ddram.m",
        Z = "ddram.z",
        Weights = "ddram.weights";
    public const string NextY = "ddram.next_y",
        NextM = "ddram.next_m";

    /// <summary>The entries of the 2×4 matrix M.</summary>
    public const int WeightCount = 8;

    /// <summary>It adds only Shape, Reshape, Gather, Mul and Add, which mean the same at every opset from 7 on, so the user's own opset stays.</summary>
    public static ModelProto Build(Denoiser denoiser)
    {
        // Cloning shares the weights' bytes, which are immutable.
        var model = denoiser.Model.Clone();

        // Below version 4, every constant would have to be an input too.
        model.IrVersion = Math.Max(model.IrVersion, 4);
        model.Graph.Output.Clear();

        // From version 4 on, a weight that is listed as an input may be overridden, so ONNX Runtime would not fold or repack it.
        model.Graph.Input.Clear();
        model.Graph.Input.Add(denoiser.Model.Graph.Input.Where(input => input.Name is Y or Sigma or Labels));
        var graph = new GraphBuilder(model);
        long[] shape = [GraphBuilder.Batch, .. denoiser.Shape];
        var y = new Value(graph, Y);

        // This copies nothing. It makes an answer of the wrong size an error, where Mul would broadcast it.
        var d = graph.In("ddram.stage", () => graph.Node("Reshape", [new(graph, "denoised"), y.Apply("Shape")]));
        Value[] terms = [y, graph.Input(M, ElementType.Float32, shape), d, graph.Input(Z, ElementType.Float32, shape)];
        var weights = graph.Input(Weights, ElementType.Float32, WeightShape(denoiser, GraphBuilder.Batch));
        Value Row(int row) =>
            graph.In("ddram.stage", () =>
                terms
                    .Select(
                        (term, column) =>
                            term * graph.Node("Gather", [weights, graph.Index((row * terms.Length) + column)])
                    )
                    .Aggregate((sum, term) => sum + term)
            );

        graph.Output(NextY, Row(0), shape);
        graph.Output(NextM, Row(1), shape);
        return model;
    }

    /// <summary>8 × N × 1 × …, so that each entry of M broadcasts over its sample.</summary>
    public static long[] WeightShape(Denoiser denoiser, long batch) =>
        [WeightCount, batch, .. denoiser.Shape.Select(_ => 1L)];
}
