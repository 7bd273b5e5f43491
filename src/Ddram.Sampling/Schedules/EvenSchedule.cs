using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Schedules;

/// <summary>Levels from <c>sigmaMax</c> down to <c>sigmaMin</c>, evenly spaced in some function of σ.</summary>
internal sealed class EvenSchedule(double defaultMin, double defaultMax, EvenSchedule.Spacing spacing) : Schedule
{
    /// <summary>Gives the function from a share of the way down, 0 to 1, to the level there.</summary>
    public delegate Func<double, double> Spacing(double min, double max, double rho);

    public static EvenSchedule Edm { get; } = new(0.002, 80, EvenInRoot);

    public static EvenSchedule Ve { get; } = new(0.02, 100, (min, max, _) => EvenIn(Math.Log, Math.Exp, min, max));

    public static EvenSchedule Vp { get; } =
        new(VpProcess.Standard.Sigma(VpProcess.FirstTime), VpProcess.Standard.Sigma(1), EvenInVpTime);

    public static EvenSchedule Iddpm { get; } = new(0.002, 81, (min, max, _) => IddpmLevels.EvenInIndex(min, max));

    public static EvenSchedule Decaying { get; } =
        new(0.002, 80, (min, max, _) => EvenIn(ToDecayingClock, FromDecayingClock, min, max));

    public override double? SigmaMin => defaultMin;

    public override double? SigmaMax => defaultMax;

    public override IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model)
    {
        var max = sampler.SigmaMax!.Value;
        var levelAt = spacing(sampler.SigmaMin!.Value, max, sampler.Rho!.Value);
        var count = sampler.Steps!.Value + (sampler.StopEarly == true ? 1 : 0);
        return count == 1 ? [max] : Enumerable.Range(0, count).Select(i => levelAt((double)i / (count - 1)));
    }

    private static Func<double, double> EvenIn(
        Func<double, double> toClock,
        Func<double, double> toSigma,
        double min,
        double max
    )
    {
        var first = toClock(max);
        var last = toClock(min);

        // The ends are given exactly, without the rounding of a trip to the clock and back.
        return share =>
            share switch
            {
                0 => max,
                1 => min,
                _ => toSigma(first + (share * (last - first))),
            };
    }

    private static Func<double, double> EvenInRoot(double min, double max, double rho) =>
        EvenIn(sigma => Math.Pow(sigma, 1 / rho), root => Math.Pow(root, rho), min, max);

    private static Func<double, double> EvenInVpTime(double min, double max, double _)
    {
        var process = VpProcess.Spanning(min, max);
        return EvenIn(process.Time, process.Sigma, min, max);
    }

    // Even steps on this clock are the theorem's h ∝ min(1, t) in OU time.
    private static double ToDecayingClock(double sigma)
    {
        var t = VpProcess.Ou.Time(sigma);
        return t <= 1 ? Math.Log(t) : t - 1;
    }

    private static double FromDecayingClock(double clock) =>
        VpProcess.Ou.Sigma(clock <= 0 ? Math.Exp(clock) : clock + 1);
}
