using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Report;
using Ddram.Shared.Records;

namespace Ddram.Coordinator.Results;

/// <param name="Value">Empty where the run has no such score.</param>
/// <param name="Error">As in " ± 5.0", or empty.</param>
internal sealed record ScoreCell(string Value = "", string Error = "");

/// <summary>A column of the table of scores that the terminal and the web page both show.</summary>
/// <param name="Source">Which metric it belongs to, where the heading does not tell.</param>
/// <param name="Cells">One for each of the job's runs.</param>
internal sealed record ScoreColumn(string Heading, string? Source, IReadOnlyList<ScoreCell> Cells)
{
    public static List<ScoreColumn> Of(JobStatus job)
    {
        var scored = job.Runs.Where(run => run.Metrics.Count > 0).ToList();
        var metrics = scored.FirstOrDefault()?.Metrics ?? [];
        var columns = new List<ScoreColumn>();
        if (job.Runs.Any(run => run.NetworkCalls != run.Nfe))
        {
            var calls = job.Runs.Select(run => new ScoreCell(Amounts.Calls(run.NetworkCalls)));
            columns.Add(new("Network calls", Source: null, [.. calls]));
        }

        foreach (var (index, metric) in metrics.Index())
        {
            var keys = ScoreKey.Present(metric.Measure, [.. scored.Select(run => run.Metrics[index])]);
            foreach (var (place, key) in keys.Index())
            {
                var cells = job.Runs.Select(run => Cell(key, run.Metrics.ElementAtOrDefault(index)));
                columns.Add(new(key.Heading, place == 0 ? SourceOf(metric, metrics) : null, [.. cells]));
            }
        }

        // While the job is active, a run that has not ended may yet beat those that have. Given sets have no cost.
        if (job.State != JobPhase.Active && scored.Count > 1 && !job.HasGivenImages)
        {
            foreach (var (index, metric) in metrics.Index())
            {
                columns.Add(new("Best for cost", SourceOf(metric, metrics), BestForCost(job.Runs, index)));
            }
        }

        return columns;
    }

    private static ScoreCell Cell(ScoreKey key, Scores? scores)
    {
        if (scores is null || key.Of(scores) is not { } value)
        {
            return new ScoreCell();
        }

        var error = key.Std?.Invoke(scores);
        return new ScoreCell(Amounts.AsPreciseAs(value, error), Amounts.PlusMinus(error));
    }

    private static List<ScoreCell> BestForCost(IReadOnlyList<RunStatus> runs, int metric)
    {
        var all = runs.Where(run => run.Metrics.Count > 0).Select(StandingOf).ToList();
        return [.. runs.Select(run => new ScoreCell(IsBest(run) ? "yes" : ""))];

        Standing StandingOf(RunStatus run) => new(run.NetworkCalls, run.Metrics[metric].Estimate);

        bool IsBest(RunStatus run) => run.Metrics.Count > 0 && StandingOf(run).IsBestForCost(all);
    }

    private static string? SourceOf(MetricResult metric, IReadOnlyList<MetricResult> all)
    {
        if (all.Count == 1)
        {
            return null;
        }

        var sharesExtractor = all.Count(other => other.Extractor == metric.Extractor) > 1;
        return sharesExtractor ? $"{metric.Extractor}, {metric.Reference?.Name}" : metric.Extractor;
    }
}
