using System.Xml.Linq;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>
/// Every score of every run. Each metric has its own table, since one for all would not fit on paper.
/// </summary>
internal static class ScoresSection
{
    public static IEnumerable<XElement> Of(JobResult result, RunLabels labels)
    {
        if (result.Metrics.Count > 0)
        {
            yield return Explanation(result);
        }

        foreach (var (index, metric) in result.Metrics.Index())
        {
            Column<RunResult>[] columns = [.. RunColumns.Naming(labels), .. ScoreColumns(result, index)];
            yield return Tag("h3", metric.Description);
            yield return SortableTable.Of(metric.Description, columns, result.Runs);
        }
    }

    private static XElement Explanation(JobResult result)
    {
        var scores = result.Runs.SelectMany(run => run.Metrics).ToList();
        return Blocks.Quiet([
            "Choose a heading to sort by it.",
            ScoreWords.Extrapolation(scores),
            .. ScoreWords.PlusMinus(scores),
        ]);
    }

    private static IEnumerable<Column<RunResult>> ScoreColumns(JobResult result, int metric)
    {
        var scores = result.Finished.ConvertAll(run => run.Metrics[metric]);
        foreach (var column in ScoreColumn.Of(scores))
        {
            yield return new(column.Heading, run => CellOf(column, ScoresOf(run)), IsNumber: true);
        }

        if (scores.Count > 1 && scores[0].BestForCost is not null)
        {
            yield return new("Best for its cost", run => BestForCost(ScoresOf(run)));
        }

        // A run that is not done has none.
        MetricResult? ScoresOf(RunResult run) => run.Metrics.ElementAtOrDefault(metric);
    }

    private static Cell CellOf(ScoreColumn column, MetricResult? scores) =>
        scores is null ? Cell.Empty : Cell.Of(scores[column.Key], scores[column.PlusMinus]);

    private static Cell BestForCost(MetricResult? scores) =>
        new(scores?.BestForCost == true ? Tag("span", Class("badge clear"), "best") : "");
}
