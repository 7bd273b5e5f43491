namespace Ddram.Sampling.Processes;

/// <summary>The part of the drift that is integrated exactly: λ = ċ/c + q·w(σ²), or λ = 0 for <c>none</c>.</summary>
/// <param name="Weight">w(σ²).</param>
/// <param name="WeightIntegral">∫w dσ² from the first variance to the second.</param>
/// <param name="FollowsScale">Whether λ holds ċ/c.</param>
internal sealed record LinearFactor(
    Func<double, double> Weight,
    Func<double, double, double> WeightIntegral,
    bool FollowsScale = true
)
{
    private const double SigmaData = 0.5;

    public static LinearFactor None { get; } = Constant(0) with { FollowsScale = false };

    /// <summary>Each makes the factor for (process, sigmaMax).</summary>
    public static Choices<Func<Process, double, LinearFactor>> All { get; } =
        new()
        {
            ["none"] = (_, _) => None,
            ["score"] = (_, _) => Constant(0),
            ["relative-score"] = (process, sigmaMax) =>
                process.PreservesVariance ? Reciprocal(1) : Constant(1 / (sigmaMax * sigmaMax)),
            ["denoiser"] = (_, _) => Reciprocal(0),
            ["skip"] = (_, _) => Reciprocal(SigmaData * SigmaData),
        };

    /// <summary>Whether ω is infinite at σ = 0 under the factor of this name. Only 1/σ² makes it so.</summary>
    public static bool IsSingularAtZero(string? name) => name == "denoiser";

    private static LinearFactor Constant(double weight) => new(_ => weight, (from, to) => weight * (to - from));

    private static LinearFactor Reciprocal(double offset) =>
        new(variance => 1 / (variance + offset), (from, to) => Math.Log((to + offset) / (from + offset)));
}
