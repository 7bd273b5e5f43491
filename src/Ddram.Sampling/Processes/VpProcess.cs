namespace Ddram.Sampling.Processes;

/// <summary>σ² = exp(β_d·t²/2 + β_min·t) − 1.</summary>
internal sealed class VpProcess(double betaD, double betaMin) : Process
{
    /// <summary>The time of the lowest level.</summary>
    public const double FirstTime = 0.001;

    public static VpProcess Standard { get; } = new(19.9, 0.1);

    /// <summary>The Ornstein-Uhlenbeck process, σ² = exp(2t) − 1.</summary>
    public static VpProcess Ou { get; } = new(0, 2);

    public override bool PreservesVariance => true;

    /// <summary>
    /// The process with σ(0.001) and σ(1) at the ends of the range, or the standard one where that needs a negative β.
    /// </summary>
    public static VpProcess Spanning(double sigmaMin, double sigmaMax)
    {
        var low = Accurate.Log1P(sigmaMin * sigmaMin);
        var high = Accurate.Log1P(sigmaMax * sigmaMax);
        var betaD = 2 * (high - (low / FirstTime)) / (1 - FirstTime);
        var betaMin = high - (betaD / 2);
        return betaD < 0 || betaMin < 0 ? Standard : new VpProcess(betaD, betaMin);
    }

    public override double Variance(double t) => Accurate.ExpM1(((betaD * t / 2) + betaMin) * t);

    public override double VarianceRate(double t) => (1 + Variance(t)) * ((betaD * t) + betaMin);

    public override double Time(double sigma)
    {
        var exponent = Accurate.Log1P(sigma * sigma);
        return exponent == 0 ? 0 : 2 * exponent / (betaMin + Math.Sqrt((betaMin * betaMin) + (2 * betaD * exponent)));
    }
}
