namespace Ddram.Sampling.Processes;

/// <summary>A value of the key <c>process</c>, with the defaults that it brings.</summary>
/// <param name="Create">Makes the process for (sigmaMin, sigmaMax).</param>
internal sealed record ProcessKind(string LinearFactor, string Schedule, Func<double, double, Process> Create)
{
    public static Choices<ProcessKind> All { get; } =
        new("process")
        {
            ["edm"] = new("score", "edm", (_, _) => new EdmProcess()),
            ["ve"] = new("skip", "ve", (_, _) => new VeProcess()),
            ["vp"] = new("relative-score", "vp", VpProcess.Spanning),
            ["ou"] = new("relative-score", "edm", (_, _) => VpProcess.Ou),
        };
}
