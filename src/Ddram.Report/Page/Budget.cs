using Ddram.Report.Results;

namespace Ddram.Report.Page;

/// <summary>Runs whose NFEs match.</summary>
internal sealed class Budget(IReadOnlyList<RunResult> runs)
{
    public IReadOnlyList<RunResult> Runs => runs;

    /// <summary>As in 16, or 15–16.</summary>
    public string Calls { get; } = string.Join('–', runs.Select(run => run.Nfe).Distinct().Order());

    public string Name => $"NFE {Calls}";

    /// <summary>Of the runs that finished, from the cheapest up.</summary>
    public static List<Budget> Of(JobResult result) =>
        [
            .. Comparison
                .Budgets(result.Runs.Where(run => run.Error is null), run => run.Nfe)
                .Select(budget => new Budget([.. budget])),
        ];

    public bool Holds(RunResult run) => runs.Any(held => held.Nfe == run.Nfe);

    /// <summary>A run's label, with its steps where the label alone could mean two of these runs.</summary>
    public string Label(RunResult run, SamplerLabels labels) =>
        runs.Any(other =>
            other.Sampler.Steps != run.Sampler.Steps && other.Sampler with { Steps = run.Sampler.Steps } == run.Sampler
        )
            ? $"{labels.Of(run)} · steps={run.Sampler.Steps}"
            : labels.Of(run);
}
