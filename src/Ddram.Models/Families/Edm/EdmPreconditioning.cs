using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families.Edm;

/// <summary>The four columns of Table 1 in Karras et al. (2022), by the name of the checkpoint's outer class.</summary>
internal static class EdmPreconditioning
{
    /// <summary>The preconditioning as a function of σ.</summary>
    public static Func<Value, Preconditioning> For(Module root) =>
        root.Kind switch
        {
            "EDMPrecond" => sigma => Preconditioning.Edm(sigma, root.Number("sigma_data")),
            "VPPrecond" => sigma => Preconditioning.VariancePreserving(sigma, VpTimestep(sigma, root), "noise"),
            "VEPrecond" => sigma => new(Skip: null, Out: sigma, In: null, Level: (sigma * 0.5).Apply("Log")),
            "iDDPMPrecond" => sigma => Preconditioning.VariancePreserving(sigma, IddpmTimestep(sigma, root), "noise"),
            _ => throw root.Unsupported($"there is a {root.Kind}"),
        };

    // In the order of operations that the network was trained with, since at small σ float32 makes the order matter.
    private static Value VpTimestep(Value sigma, Module root)
    {
        var betaD = root.Number("beta_d");
        var betaMin = root.Number("beta_min");
        var logVariance = ((sigma * sigma) + 1).Apply("Log");
        var beta = ((logVariance * (2 * betaD)) + (betaMin * betaMin)).Apply("Sqrt");
        var time = (beta + -betaMin) * (1 / betaD);
        return time * (root.Count("M") - 1);
    }

    private static Value IddpmTimestep(Value sigma, Module root)
    {
        // The levels fall, so the index of the nearest is the number of midpoints that lie above σ.
        var graph = sigma.Graph;
        var count = root.Count("M");
        var levels = root.Tensor("u", count + 1).ToFloats();
        var midpoints = graph.Constant([.. levels.Zip(levels.Skip(1), (above, below) => (above + below) / 2)], count);
        var index = graph.Node("Less", [sigma, midpoints]).Cast(ElementType.Float32).Sum(3, keep: true);
        return count - 1 - index;
    }
}
