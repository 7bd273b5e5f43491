using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;

namespace Ddram.Report;

/// <summary>A column of scores, as the report, the terminal and the web page all show it.</summary>
/// <param name="Key">The name of its number.</param>
/// <param name="PlusMinus">The name of the number after its ±, if it has one.</param>
internal sealed record ScoreColumn(string Heading, string Key, string? PlusMinus = null)
{
    /// <summary>The columns for which some run has a number. The leading score's extrapolation has its own.</summary>
    /// <param name="runs">Their scores under one metric. There is at least one.</param>
    public static List<ScoreColumn> Of(IReadOnlyList<MetricResult> runs)
    {
        var leading = runs[0].Leading.Keys[0];
        List<ScoreColumn> columns = [new(runs[0].Measure, leading.Name, leading.PlusMinus)];
        if (leading.Extrapolated is { } extrapolated)
        {
            columns.Add(new("Extrapolated", extrapolated));
        }

        columns.AddRange(Further(runs[0]));
        return columns.FindAll(column => runs.Any(scores => scores[column.Key] is not null));
    }

    /// <summary>The columns of every score but the leading one. Distances come first, as they do in papers.</summary>
    public static IEnumerable<ScoreColumn> Further(MetricResult scores) =>
        Score
            .All.SelectMany(score => score.Keys)
            .Where(key => key != scores.Leading.Keys[0])
            .OrderBy(key => key.Extrapolated is null)
            .Select(key => new ScoreColumn(key.Heading ?? key.Name, key.Name, key.PlusMinus));
}
