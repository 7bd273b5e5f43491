using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>Two runs that are to be compared under one metric. The first never has the higher distance.</summary>
internal sealed record RunPair(int Metric, RunResult First, RunResult Second, ComparisonKind Kind)
{
    public double Difference => First.Metrics[Metric].Estimate - Second.Metrics[Metric].Estimate;

    /// <param name="interval">The 95% interval of <see cref="Difference"/>, if there are enough samples.</param>
    public Comparison ToComparison((double Low, double High)? interval)
    {
        var verdict = interval switch
        {
            null => Verdict.TooFewSamples,
            { High: < 0 } => Verdict.FirstIsBetter,
            _ => Verdict.NoClearDifference,
        };
        return new(Metric, First.Directory, Second.Directory, Difference, interval?.Low, interval?.High, verdict, Kind);
    }
}
