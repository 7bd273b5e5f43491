using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>
/// The numbers by which some runs are set against each other under one metric. They are the extrapolated scores if
/// every run has one, since the bias of a measured distance flatters a run with less varied samples. Otherwise they are
/// the measured scores of all: a run that has lost its bias must never meet one that still has it.
/// </summary>
internal sealed class Footing(int metric, IEnumerable<RunResult> runs)
{
    public bool IsUnbiased { get; } = runs.All(run => run.Metrics[metric].Unbiased is not null);

    public double ValueOf(RunResult run)
    {
        var scores = run.Metrics[metric];
        return IsUnbiased ? scores.Unbiased.GetValueOrDefault() : scores.Value;
    }

    /// <summary>The value, turned round where need be so that lower is better.</summary>
    public double LossOf(RunResult run) => run.Metrics[metric].Leading.IsHigherBetter ? -ValueOf(run) : ValueOf(run);

    /// <summary>Of two runs that score the same, the cheaper is the better.</summary>
    public List<RunResult> BestFirst(IEnumerable<RunResult> some) => [.. some.OrderBy(LossOf).ThenBy(run => run.Cost)];
}
