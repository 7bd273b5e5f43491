namespace Ddram.Sampling.Processes;

/// <summary>The equation dx = (λ·x + f) dt + g dB that a solver steps, with β = eta·σ̇/σ + <paramref name="ChurnRate"/> inside the window.</summary>
internal sealed record ReverseSde(
    Process Process,
    LinearFactor Factor,
    double Eta = 0,
    double ChurnRate = 0,
    Churn? Window = null
)
{
    /// <summary>The churn's share of β.</summary>
    public double ChurnAt(double t) => Window?.Covers(Process.Sigma(t)) == true ? ChurnRate : 0;

    /// <summary>The same without the allowance for rounding, so that an integrand jumps exactly at the <see cref="Breaks"/>.</summary>
    public double ChurnWithin(double t) =>
        Window is not null && Process.Sigma(t) is var sigma && sigma >= Window.Min && !(sigma > Window.Max)
            ? ChurnRate
            : 0;

    /// <summary>f = c·(Y·y + D·d), where y = x/c and d is the denoiser's answer.</summary>
    public (double Y, double D) Remainder(double t)
    {
        var variance = Process.Variance(t);
        var k = ((1 + Eta) * Process.VarianceRate(t) / (2 * variance)) + ChurnAt(t);
        return (Factor.FollowsScale ? k * (1 - (variance * Factor.Weight(variance))) : k + Process.ScaleRate(t), -k);
    }

    /// <summary>g²/c² = 2βσ², given the churn's share of β.</summary>
    public double Diffusion(double t, double churn) =>
        (Eta * Process.VarianceRate(t)) + (2 * churn * Process.Variance(t));

    /// <summary>The two parts of ln(ω·c) over a step: the smooth one exactly, and the churn's from above, since σ²·w rises with σ.</summary>
    public (double Smooth, double Churn) LogGainBound(double sigma, double nextSigma)
    {
        double top = Math.Min(sigma, Window?.Max ?? sigma),
            bottom = Math.Max(nextSigma, Window?.Min ?? 0);
        var churn =
            top > bottom
                ? ChurnRate * (Process.Time(top) - Process.Time(bottom)) * top * top * Factor.Weight(top * top)
                : 0;
        return ((1 + Eta) / 2 * Factor.WeightIntegral(nextSigma * nextSigma, sigma * sigma), churn);
    }

    /// <summary>The times from <paramref name="start"/> down to <paramref name="end"/> between which the churn is constant.</summary>
    public double[] Breaks(double start, double end)
    {
        double[] edges =
            Window is null || ChurnRate == 0
                ? []
                : [Process.Time(Window.Max ?? Process.Sigma(start)), Process.Time(Window.Min)];
        var margin = 1e-12 * start;
        return [start, .. edges.Where(t => t < start - margin && t > end + margin).Distinct(), end];
    }
}
