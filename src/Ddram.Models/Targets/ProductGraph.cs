using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Targets;

/// <summary>
/// A product target's denoiser: each coordinate's posterior mean, by Gauss-Legendre quadrature on either side of 0,
/// where the density may have a kink. The nodes lie in a window that follows the likelihood, so that they resolve it at
/// any σ.
/// </summary>
internal static class ProductGraph
{
    private const int Nodes = 32;

    // The window ends where the likelihood has fallen as far as a Gaussian does in this many deviations.
    private const double Deviations = 6.5;

    public static ModelProto Build(ProductTarget target)
    {
        var graph = GraphBuilder.Create("product");
        var rule = GaussLegendre.On01(Nodes);
        var sides = graph.Constant([1, -1], 2, 1);
        var radius = graph.Constant([(float)target.Radius]);
        Value Min(Value left, Value right) => graph.Node("Min", [left, right]);

        // The axes are sample, coordinate, side and node. Each side is mirrored onto [0, radius].
        var y = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, target.Dimension).Reshape(0, 0, 1, 1) * sides;
        var sigma = graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch).Reshape(-1, 1, 1, 1);

        // The window lies around the point of [0, radius] that is nearest to y. How far it reaches solves
        // (|gap| + reach)² = gap² + allowance, in a form that does not subtract nearly equal numbers.
        var nearest = Min(y.Apply("Relu"), radius);
        var gap = nearest - y;
        var allowance = sigma * sigma * (Deviations * Deviations);
        var reach = allowance / (((gap * gap) + allowance).Apply("Sqrt") + gap.Apply("Abs"));
        var below = Min(nearest, reach);
        var width = below + Min(radius - nearest, reach);

        // Offsets from the nearest point, since at small σ the nodes themselves would be equal in float32.
        var offset = (width * graph.Constant([.. rule.Select(node => (float)node.X)], Nodes)) - below;
        var x = nearest + offset;
        var (linear, square, quartic) = target.Exponent;
        var prior = x * ((x * ((x * x * quartic) + square)) + linear);
        var precision = (sigma * sigma * -2).Apply("Reciprocal");
        var logits =
            prior
            + (offset * (offset + (gap * 2)) * precision)
            + graph.Constant([.. rule.Select(node => (float)Math.Log(node.Weight))], Nodes);

        // Only the difference between the two sides' gap² matters. Either alone could swamp the other terms in float32.
        var squared = gap * gap;
        var farther = squared - Min(squared.Slice(2, 0, 1), squared.Slice(2, 1, 2));
        var weights = (logits + ((farther * precision) + width.Apply("Log")))
            .Reshape(0, 0, 2 * Nodes)
            .Apply("Softmax", ("axis", 2));
        graph.Output(
            "denoised",
            (weights * (x * sides).Reshape(0, 0, 2 * Nodes)).Sum(2, keep: false),
            GraphBuilder.Batch,
            target.Dimension
        );
        return graph.Model;
    }
}
