using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>Two runs that are to be compared under one metric, on the best footing that the two of them have.</summary>
internal sealed class RunPair
{
    private readonly ComparisonKind _kind;

    public RunPair(int metric, RunResult one, RunResult other, ComparisonKind kind)
    {
        Metric = metric;
        Footing = new Footing(metric, one, other);
        First = Footing.Better;
        Second = ReferenceEquals(First, one) ? other : one;
        _kind = kind;
    }

    public int Metric { get; }

    public Footing Footing { get; }

    /// <summary>It never has the worse score.</summary>
    public RunResult First { get; }

    public RunResult Second { get; }

    public double Difference => Footing.ValueOf(First) - Footing.ValueOf(Second);

    /// <param name="interval">The 95% interval of <see cref="Difference"/>, if there are enough samples.</param>
    public Comparison ToComparison((double Low, double High)? interval)
    {
        var verdict = interval switch
        {
            null => Verdict.TooFewSamples,
            { High: < 0 } or { Low: > 0 } => Verdict.FirstIsBetter,
            _ => Verdict.NoClearDifference,
        };
        return new(
            Metric,
            First.Directory,
            Second.Directory,
            Difference,
            interval?.Low,
            interval?.High,
            verdict,
            _kind
        );
    }
}
