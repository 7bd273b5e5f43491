namespace Ddram.Sampling.Processes;

/// <summary>
/// The equation dx = (λ·x + f) dt + g dB that a solver steps. Its noise has the rate β = eta·σ̇/σ, plus
/// <paramref name="ChurnRate"/> at the levels of <paramref name="ChurnWindow"/>.
/// </summary>
internal sealed record ReverseSde(
    Process Process,
    LinearFactor Factor,
    double Eta = 0,
    double ChurnRate = 0,
    LevelWindow ChurnWindow = default
)
{
    /// <summary>
    /// The churn's share of β, for an integrand. It makes no allowance for rounding at the window's edges, so that it
    /// jumps exactly at the <see cref="Breaks"/>.
    /// </summary>
    public double ChurnWithin(double t)
    {
        var sigma = Process.Sigma(t);
        var isOutside = sigma < ChurnWindow.Min || sigma > ChurnWindow.Max;
        return isOutside ? 0 : ChurnRate;
    }

    /// <summary>f = c·(Y·y + D·d), where y = x/c and d is the denoiser's answer.</summary>
    public (double Y, double D) Remainder(double t)
    {
        var variance = Process.Variance(t);
        var churn = ChurnWindow.Covers(Math.Sqrt(variance)) ? ChurnRate : 0;
        var k = ((1 + Eta) * Process.VarianceRate(t) / (2 * variance)) + churn;
        var ofY = Factor.FollowsScale ? k * (1 - (variance * Factor.Weight(variance))) : k + Process.ScaleRate(t);
        return (ofY, -k);
    }

    /// <summary>g²/c² = 2βσ².</summary>
    public double Diffusion(double t) => (Eta * Process.VarianceRate(t)) + (2 * ChurnWithin(t) * Process.Variance(t));

    /// <summary>
    /// The two parts of ln(ω·c) over a step: the smooth one exactly, and an upper bound on the churn's.
    /// </summary>
    public (double Smooth, double Churn) LogGainBound(double sigma, double nextSigma)
    {
        var smooth = (1 + Eta) / 2 * Factor.WeightIntegral(nextSigma * nextSigma, sigma * sigma);
        var top = Math.Min(sigma, ChurnWindow.Max ?? sigma);
        var bottom = Math.Max(nextSigma, ChurnWindow.Min);
        if (top <= bottom)
        {
            return (smooth, 0);
        }

        // The integrand σ²·w rises with σ, so its value at the top bounds it.
        var duration = Process.Time(top) - Process.Time(bottom);
        return (smooth, ChurnRate * duration * top * top * Factor.Weight(top * top));
    }

    /// <summary>
    /// The times from <paramref name="start"/> down to <paramref name="end"/> between which β is smooth.
    /// </summary>
    public double[] Breaks(double start, double end)
    {
        if (ChurnRate == 0)
        {
            return [start, end];
        }

        double[] edges = [Process.Time(ChurnWindow.Max ?? Process.Sigma(start)), Process.Time(ChurnWindow.Min)];
        var margin = 1e-12 * Math.Max(Math.Abs(start), Math.Abs(end));
        var inside = edges.Where(t => t < start - margin && t > end + margin).Distinct();
        return [start, .. inside, end];
    }
}
