namespace Ddram.Sampling.Processes;

/// <summary>A value of the key <c>process</c>, with the defaults that it brings.</summary>
/// <param name="Create">Makes the process for (sigmaMin, sigmaMax).</param>
/// <param name="ReachesZero">
/// Whether σ = 0 lies at a finite time. If not, a step to 0 returns the denoiser's answer.
/// </param>
internal sealed record ProcessKind(
    string LinearFactor,
    string Schedule,
    Func<double, double, Process> Create,
    bool ReachesZero = true
)
{
    public static Choices<ProcessKind> All { get; } =
        new()
        {
            ["edm"] = new("score", "edm", (_, _) => new EdmProcess()),
            ["ve"] = new("skip", "ve", (_, _) => new VeProcess()),
            ["vp"] = new("relative-score", "vp", VpProcess.Spanning),
            ["ou"] = new("relative-score", "edm", (_, _) => VpProcess.Ou),
            ["log", Releases.Second] = new("denoiser", "edm", (_, _) => new LogProcess(), ReachesZero: false),
            [FlowProcess.Name, Releases.Third] = new("none", "flow", (_, _) => new FlowProcess()),
        };

    public static ProcessKind Of(SamplerOptions resolved) => All[resolved.Process!];
}
