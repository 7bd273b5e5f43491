namespace Ddram.Jobs.Comparisons;

/// <summary>Two runs, compared sample by sample if they have the same number of samples.</summary>
/// <param name="Metric">Its place among the job's metrics.</param>
/// <param name="First">The directory of the run with the better score.</param>
/// <param name="Difference">
/// The first run's leading score less the second's, on their <see cref="Footing"/>. Between two scores that still
/// have their biases there is no interval.
/// </param>
/// <param name="Low">With <paramref name="High"/>, the 95% interval of the difference.</param>
internal sealed record Comparison(
    int Metric,
    string First,
    string Second,
    double Difference,
    double? Low,
    double? High,
    Verdict Verdict,
    ComparisonKind Kind
);

internal enum ComparisonKind
{
    /// <summary>Both runs are in one <see cref="Budget"/>.</summary>
    SameCost,

    /// <summary>One of the two is the best run of the cheaper budgets.</summary>
    BestCheaper,
}

internal enum Verdict
{
    /// <summary>The interval leaves out 0.</summary>
    FirstIsBetter,

    /// <summary>The interval holds 0.</summary>
    NoClearDifference,

    /// <summary>There is no interval.</summary>
    TooFewSamples,
}
