using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Report;

namespace Ddram.Coordinator.Results;

/// <param name="Value">Empty where the run has no such score.</param>
/// <param name="Error">As in " ± 5.0", or empty.</param>
internal sealed record ScoreCell(string Value = "", string Error = "");

/// <summary>A column of the table of scores that the terminal and the web page both show.</summary>
/// <param name="Source">Which metric it belongs to, where the heading does not tell.</param>
/// <param name="Cells">One for each of the job's runs.</param>
internal sealed record StatusColumn(string Heading, string? Source, IReadOnlyList<ScoreCell> Cells)
{
    public static List<StatusColumn> Of(JobStatus job)
    {
        var scored = job.Runs.Where(run => run.Metrics.Count > 0).ToList();
        var metrics = scored.FirstOrDefault()?.Metrics ?? [];
        var columns = new List<StatusColumn>();
        if (job.Runs.Any(run => run.NetworkCalls != run.Nfe))
        {
            var calls = job.Runs.Select(run => new ScoreCell(Amounts.Calls(run.NetworkCalls)));
            columns.Add(new("Network calls", Source: null, [.. calls]));
        }

        foreach (var (index, metric) in metrics.Index())
        {
            var shown = ScoreColumn.Of([.. scored.Select(run => run.Metrics[index])]);
            foreach (var (place, column) in shown.Index())
            {
                var cells = job.Runs.Select(run => Cell(column, run.Metrics.ElementAtOrDefault(index)));
                columns.Add(new(column.Heading, place == 0 ? SourceOf(metric, metrics) : null, [.. cells]));
            }
        }

        foreach (var (index, metric) in metrics.Index())
        {
            if (scored.Count > 1 && metric.BestForCost is not null)
            {
                var cells = job.Runs.Select(run => BestForCost(run.Metrics.ElementAtOrDefault(index)));
                columns.Add(new("Best for cost", SourceOf(metric, metrics), [.. cells]));
            }
        }

        return columns;
    }

    private static ScoreCell Cell(ScoreColumn column, Scores? scores)
    {
        if (scores?[column.Key] is not { } value)
        {
            return new ScoreCell();
        }

        var error = scores[column.PlusMinus];
        return new ScoreCell(Amounts.AsPreciseAs(value, error), Amounts.PlusMinus(error));
    }

    private static ScoreCell BestForCost(MetricResult? scores) => new(scores?.BestForCost == true ? "yes" : "");

    private static string? SourceOf(MetricResult metric, IReadOnlyList<MetricResult> all)
    {
        if (all.Count == 1)
        {
            return null;
        }

        var sharesExtractor = all.Count(other => other.Extractor == metric.Extractor) > 1;
        return sharesExtractor && metric.Reference is not null
            ? $"{metric.Extractor}, {metric.Reference.Name}"
            : metric.Extractor;
    }
}
