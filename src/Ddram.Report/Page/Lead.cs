using Ddram.Jobs;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;

namespace Ddram.Report.Page;

/// <summary>A comparison as the page words it: how far the better score is ahead of the worse.</summary>
internal sealed record Lead(RunResult Better, RunResult Worse, Comparison Comparison)
{
    public Footing Footing { get; } = new(Comparison.Metric, Better, Worse);

    public double Gap => Math.Abs(Comparison.Difference);

    public bool IsClear => Comparison.Verdict == Verdict.FirstIsBetter;

    /// <summary>Why it has no interval, where more samples would not give it one. Null otherwise.</summary>
    public string? Obstacle
    {
        get
        {
            if (Better.Count == 0 || Worse.Count == 0)
            {
                return "A set that is given as statistics allows no interval.";
            }

            var hasErrorBar = Better.Metrics[Comparison.Metric].Leading.Keys[0].StandardError is not null;
            return Better.Count == Worse.Count || hasErrorBar
                ? null
                : "An interval of this score needs sets of one size.";
        }
    }

    /// <summary>The gap's 95% interval, or null with too few samples.</summary>
    public (double Least, double Most)? Bounds
    {
        get
        {
            if (Comparison is not { Low: { } low, High: { } high })
            {
                return null;
            }

            return Better.Metrics[Comparison.Metric].Leading.IsHigherBetter ? (low, high) : (-high, -low);
        }
    }

    public string? Interval =>
        Bounds is var (least, most) ? $"{Amounts.Figure(least, 3)} to {Amounts.Figure(most, 3)}" : null;
}
