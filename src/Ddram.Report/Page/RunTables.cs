using System.Xml.Linq;
using Ddram.Report.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The tables that have a row for each run.</summary>
internal static class RunTables
{
    /// <summary>A table for each metric, since one for all would not fit on paper.</summary>
    public static IEnumerable<XElement> Scores(JobResult result, SamplerLabels labels)
    {
        foreach (var (index, metric) in result.Runs.First(run => run.Error is null).Metrics.Index())
        {
            var name = $"{metric.Extractor} features against {metric.Reference?.Name}";
            yield return Tag("h3", name);
            yield return SortableTable.Of(
                name,
                [.. Naming(labels), .. ScoreColumns(result, metric, index), .. BestForCost(result, index)],
                result.Runs
            );
        }
    }

    public static XElement Cost(JobResult result, SamplerLabels labels)
    {
        Column<RunResult>[] columns =
        [
            .. Naming(labels),
            new("Steps", run => Cell.Of(run.Sampler.Steps ?? 0), IsNumber: true),
            new("Denoiser calls", run => Cell.Of((long)run.Nfe * run.Count), IsNumber: true),
            new(
                "Sampling",
                run => new Cell(Amounts.Duration(run.SamplingSeconds), run.SamplingSeconds),
                IsNumber: true
            ),
            new(
                "Samples/s",
                run => Cell.Of(run.SamplingSeconds > 0 ? run.Count / run.SamplingSeconds : null),
                IsNumber: true
            ),
            new("Features", run => new Cell(Amounts.Duration(run.FeatureSeconds), run.FeatureSeconds), IsNumber: true),
            new("Folder", run => new Cell(Tag("code", run.Directory))),
        ];
        return SortableTable.Of("Cost", columns, result.Runs.Where(run => run.Error is null));
    }

    private static Column<RunResult>[] Naming(SamplerLabels labels) =>
        [
            new("Sampler", run => new Cell(
                new object?[]
                {
                    labels.Of(run),
                    run.Error is null ? null : Tag("span", Class("badge failed"), "failed"),
                }
            )),
            new("NFE", run => Cell.Of(run.Nfe), IsNumber: true),
        ];

    private static IEnumerable<Column<RunResult>> BestForCost(JobResult result, int metric)
    {
        if (result.Runs.Count(run => run.Error is null) > 1)
        {
            yield return new("Best for its cost", run => new Cell(
                IsBest(run) ? Tag("span", Class("badge clear"), "best") : ""
            ));
        }

        bool IsBest(RunResult run) => run.Error is null && run.Metrics[metric].BestForCost == true;
    }

    private static IEnumerable<Column<RunResult>> ScoreColumns(JobResult result, MetricResult metric, int index)
    {
        var scored = result.Runs.Where(run => run.Error is null).Select(run => run.Metrics[index]).ToList();
        foreach (var key in ScoreKey.Present(metric.Measure, scored))
        {
            yield return new(key.Heading, run => ScoreCell(key, run.Metrics.ElementAtOrDefault(index)), IsNumber: true);
        }
    }

    private static Cell ScoreCell(ScoreKey key, MetricResult? scores) =>
        scores is null ? new Cell(null) : Cell.Of(key.Of(scores), key.Std?.Invoke(scores));
}
