using Ddram.Sampling;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Study;

/// <summary>A solver as a study runs it: on the theorem's schedule, from the OU time 8 down to 0.001.</summary>
/// <param name="Name">Its name in the study's table, charts and JSON.</param>
/// <param name="Eta">1 is the theorem's SDE. A solver that is meant for the ODE has 0.</param>
internal sealed record StudySolver(string Name, double Eta = 1)
{
    private const double Horizon = 8;
    private const double StoppingTime = 0.001;

    public static IReadOnlyList<StudySolver> All { get; } =
    [
        new("rmd"),
        new("euler"),
        new("exponential-euler"),
        new("dpmpp-2m"),
        new("rmd-multistep"),
        new("rmd-log") { Solver = "rmd", Process = "log" },
        new("dpmpp-3m"),
        new("ddpm"),
        new("ddim", Eta: 0),
        new("unipc", Eta: 0),
        new("ipndm", Eta: 0),
    ];

    /// <summary>The σ at which every solver of a study ends.</summary>
    public static double LastLevel => All[0].Sampler(steps: 1).Levels[^1];

    /// <summary>Its name, and what it solves if that is not the SDE.</summary>
    public string Label => Eta == 0 ? $"{Name} (ODE)" : Name;

    private string Solver { get; init; } = Name;

    private string Process { get; init; } = "ou";

    public static StudySolver Named(string name) => All.Single(solver => solver.Name == name);

    /// <summary>The step in OU time, where that is above 1. Below, steps shrink with the time.</summary>
    public static double StepSize(int steps) => (Horizon - 1 - Math.Log(StoppingTime)) / steps;

    public Sampler Sampler(int steps)
    {
        var options = new TheoremPlan(Horizon, StoppingTime, steps).Sampler(Solver) with
        {
            Process = Process,
            Eta = Eta,
        };
        if (Solver != "rmd-multistep")
        {
            return new Sampler(options);
        }

        // This solver cannot stop early, since its state is always at a midpoint. So add a step of next to no length,
        // whose midpoint is the last level, and stop before the call there.
        var levels = new Sampler(options with { Solver = "euler" }).Levels;
        double[] sigmas = [.. levels, levels[^1] * (1 - 1e-8)];
        return new Sampler(options with { Sigmas = sigmas, Steps = null, StopEarly = false }).WithoutLastStep();
    }
}
