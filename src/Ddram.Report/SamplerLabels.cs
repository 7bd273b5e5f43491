using Ddram.Report.Results;
using Ddram.Sampling;
using Ddram.Sampling.Solvers;

namespace Ddram.Report;

/// <summary>
/// Names a job's samplers by the solver and the keys in which they differ, steps aside.
/// A key is left out where the solver ignores it, or where it only follows another, as a default does.
/// </summary>
internal sealed class SamplerLabels(IReadOnlyList<RunResult> runs)
{
    private readonly SamplerKey[] _shown =
    [
        .. SamplerKey.All.Where(key => key.Name == "solver" || (key.Name != "steps" && Varies(key, runs))),
    ];

    public string Of(RunResult run) => Join(_shown, run.Sampler);

    /// <summary>For a place that already names the process.</summary>
    public string WithinProcess(RunResult run) => Join(_shown.Where(key => key.Name != "process"), run.Sampler);

    // A solver that ignores the process still takes its schedule from it, and that key is left out as a default.
    private static bool Uses(SamplerOptions sampler, SamplerKey key) =>
        key.Name == "process"
        || sampler.Solver is not { } solver
        || Equals(key.Of(sampler), key.Of(Solver.All[solver].WithoutUnused(sampler)));

    private static bool Varies(SamplerKey key, IReadOnlyList<RunResult> runs) =>
        runs.Select(run => run.Sampler)
            .Where(sampler => Uses(sampler, key))
            .GroupBy(sampler => key.DefaultFrom?.Invoke(sampler))
            .Any(alike => alike.DistinctBy(key.Of).Count() > 1);

    private static string Join(IEnumerable<SamplerKey> keys, SamplerOptions sampler) =>
        string.Join(
            " · ",
            keys.Where(key => Uses(sampler, key))
                .Select(key =>
                    key.Name is "solver" or "process" ? key.Text(sampler) : $"{key.Name}={key.Text(sampler) ?? "∞"}"
                )
        );
}
