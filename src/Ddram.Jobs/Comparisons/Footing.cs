using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>
/// The numbers by which two runs are set against each other under one metric. They are the extrapolated scores if both
/// have one, since the bias of a measured distance flatters a run with less varied samples. Otherwise they are the
/// measured scores of both: a run that has lost its bias must never meet one that still has it.
/// </summary>
internal sealed class Footing(int metric, RunResult one, RunResult other)
{
    public bool IsUnbiased { get; } = HasUnbiased(one, metric) && HasUnbiased(other, metric);

    /// <summary>Of two runs that score the same, the cheaper is the better, and then the first.</summary>
    public RunResult Better => (LossOf(other), other.Cost).CompareTo((LossOf(one), one.Cost)) < 0 ? other : one;

    /// <summary>
    /// Ranks the runs that have an unbiased score, and those that lack one, each among themselves. The two lists are
    /// then merged, so that a run without one never changes the order of two that have one.
    /// </summary>
    public static List<RunResult> BestFirst(IEnumerable<RunResult> runs, int metric)
    {
        var byOwnScore = runs.OrderBy(run => new Footing(metric, run, run).LossOf(run))
            .ThenBy(run => run.Cost)
            .ToList();
        var unbiased = new Queue<RunResult>(byOwnScore.Where(run => HasUnbiased(run, metric)));
        var biased = new Queue<RunResult>(byOwnScore.Where(run => !HasUnbiased(run, metric)));
        var ranked = new List<RunResult>();
        while (unbiased.Count > 0 && biased.Count > 0)
        {
            var better = new Footing(metric, unbiased.Peek(), biased.Peek()).Better;
            ranked.Add(HasUnbiased(better, metric) ? unbiased.Dequeue() : biased.Dequeue());
        }

        return [.. ranked, .. unbiased, .. biased];
    }

    public double ValueOf(RunResult run)
    {
        var scores = run.Metrics[metric];
        return IsUnbiased ? scores.Unbiased.GetValueOrDefault() : scores.Value;
    }

    /// <summary>The value, turned round where need be so that lower is better.</summary>
    public double LossOf(RunResult run) => run.Metrics[metric].Leading.IsHigherBetter ? -ValueOf(run) : ValueOf(run);

    private static bool HasUnbiased(RunResult run, int metric) => run.Metrics[metric].Unbiased is not null;
}
