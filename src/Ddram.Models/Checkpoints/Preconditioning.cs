using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>Table 1 of Karras et al. (2022). A null factor is 1.</summary>
internal sealed record Preconditioning(Value? Skip, Value Out, Value? In, Value Noise, bool HasIddpmLevels = false)
{
    public static Func<Value, Preconditioning> For(Module root) =>
        root.Kind switch
        {
            "EDMPrecond" => sigma => Edm(sigma, root.Number("sigma_data")),
            "VPPrecond" => sigma =>
                new(
                    null,
                    sigma * -1,
                    InverseNorm(sigma, 1),
                    VpTime(sigma, root.Number("beta_d"), root.Number("beta_min")) * (root.Count("M") - 1)
                ),
            "VEPrecond" => sigma => new(null, sigma, null, (sigma * 0.5).Apply("Log")),
            "iDDPMPrecond" => sigma => Iddpm(sigma, root),
            _ => throw root.Unsupported($"there is a {root.Kind}"),
        };

    private static Preconditioning Edm(Value sigma, double sigmaData)
    {
        var scale = InverseNorm(sigma, sigmaData);
        return new(
            scale * scale * (sigmaData * sigmaData),
            sigma * scale * sigmaData,
            scale,
            sigma.Apply("Log") * 0.25
        );
    }

    private static Preconditioning Iddpm(Value sigma, Module root)
    {
        // The levels fall, so the index of the nearest is the number of midpoints that lie above σ.
        var count = root.Count("M");
        var levels = root.Tensor("u", count + 1).ToFloats();
        var midpoints = sigma.Graph.Constant(
            [.. levels.Zip(levels.Skip(1), (above, below) => (above + below) / 2)],
            count
        );
        var index = sigma.Graph.Node("Less", [sigma, midpoints]).Cast(ElementType.Float32).Sum(3, keep: true);
        return new(null, sigma * -1, InverseNorm(sigma, 1), (index * -1) + (count - 1), HasIddpmLevels: true);
    }

    private static Value InverseNorm(Value sigma, double other) =>
        ((sigma * sigma) + (other * other)).Apply("Sqrt").Apply("Reciprocal");

    // In the order of operations that the network was trained with, since at small σ float32 makes the order matter.
    private static Value VpTime(Value sigma, double betaD, double betaMin) =>
        (((((sigma * sigma) + 1).Apply("Log") * (2 * betaD)) + (betaMin * betaMin)).Apply("Sqrt") + -betaMin)
        * (1 / betaD);
}
