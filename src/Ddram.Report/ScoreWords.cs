using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;

namespace Ddram.Report;

/// <summary>The sentences that explain a table or a chart of scores, for the report and the web page.</summary>
internal static class ScoreWords
{
    public static string Direction(MetricResult scores) => scores.Leading.IsHigherBetter ? "higher" : "lower";

    /// <summary>As in "lowest".</summary>
    public static string Best(MetricResult scores) => scores.Leading.IsHigherBetter ? "highest" : "lowest";

    /// <summary>What each ± among these scores is.</summary>
    public static IEnumerable<string> PlusMinus(IReadOnlyList<MetricResult> all)
    {
        if (HeadingsWith(all, key => key.StandardError) is { Length: > 0 } withError)
        {
            yield return $"For {withError}, ± is one standard error from sampling, with the reference held fixed.";
        }

        if (HeadingsWith(all, key => key.Std) is { Length: > 0 } withStd)
        {
            yield return $"For {withStd}, ± is the standard deviation over subsets.";
        }
    }

    /// <summary>Null unless some leading score is extrapolated.</summary>
    public static string? Extrapolation(IEnumerable<MetricResult> all) =>
        all.Any(scores => scores[scores.Leading.Keys[0].Extrapolated] is not null)
            ? "“Extrapolated” is the distance that infinitely many samples would give."
            : null;

    private static string HeadingsWith(IEnumerable<MetricResult> all, Func<ScoreKey, string?> nameOf)
    {
        var headings =
            from scores in all
            from key in Score.All.SelectMany(score => score.Keys)
            where scores[nameOf(key)] > 0
            select key.Heading ?? scores.Measure;
        return string.Join(" and ", headings.Distinct());
    }
}
