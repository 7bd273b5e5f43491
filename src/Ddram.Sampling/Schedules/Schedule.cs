using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Schedules;

/// <summary>A way to space noise levels, and its default range.</summary>
/// <param name="Spacing">For (sigmaMin, sigmaMax, rho), the level at a share of the way down, from 0 to 1.</param>
internal sealed record Schedule(
    double SigmaMin,
    double SigmaMax,
    Func<double, double, double, Func<double, double>> Spacing
)
{
    public static Choices<Schedule> All { get; } =
        new("schedule")
        {
            ["edm"] = new(0.002, 80, (min, max, rho) =>
                EvenIn(sigma => Math.Pow(sigma, 1 / rho), x => Math.Pow(x, rho), min, max)
            ),
            ["ve"] = new(0.02, 100, (min, max, _) => EvenIn(Math.Log, Math.Exp, min, max)),
            ["vp"] = new(VpProcess.Standard.Sigma(VpProcess.FirstTime), VpProcess.Standard.Sigma(1), (min, max, _) =>
                EvenInVpTime(min, max)
            ),
            ["iddpm"] = new(0.002, 81, (min, max, _) => IddpmLevels.EvenInIndex(min, max)),
            ["decaying"] = new(0.002, 80, (min, max, _) => EvenIn(ToDecayingClock, FromDecayingClock, min, max)),
        };

    public IEnumerable<double> Levels(int count, double min, double max, double rho)
    {
        var level = Spacing(min, max, rho);
        return count == 1 ? [max] : Enumerable.Range(0, count).Select(i => level((double)i / (count - 1)));
    }

    private static Func<double, double> EvenIn(
        Func<double, double> clock,
        Func<double, double> sigma,
        double min,
        double max
    )
    {
        double first = clock(max),
            last = clock(min);
        return share =>
            share switch
            {
                0 => max,
                1 => min,
                _ => sigma(first + (share * (last - first))),
            };
    }

    private static Func<double, double> EvenInVpTime(double min, double max)
    {
        var process = VpProcess.Spanning(min, max);
        return EvenIn(process.Time, process.Sigma, min, max);
    }

    // Even steps on this clock are the theorem's h ∝ min(1, t) in OU time.
    private static double ToDecayingClock(double sigma) =>
        VpProcess.Ou.Time(sigma) is var t && t <= 1 ? Math.Log(t) : t - 1;

    private static double FromDecayingClock(double clock) =>
        VpProcess.Ou.Sigma(clock <= 0 ? Math.Exp(clock) : clock + 1);
}
