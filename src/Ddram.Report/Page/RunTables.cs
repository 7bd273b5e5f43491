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
                [.. Naming(labels), .. ScoreColumns(result, metric, index)],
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
                run => new Cell(Figures.Duration(run.SamplingSeconds), run.SamplingSeconds),
                IsNumber: true
            ),
            new(
                "Samples/s",
                run => Cell.Of(run.SamplingSeconds > 0 ? run.Count / run.SamplingSeconds : null),
                IsNumber: true
            ),
            new("Features", run => new Cell(Figures.Duration(run.FeatureSeconds), run.FeatureSeconds), IsNumber: true),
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

    private static IEnumerable<Column<RunResult>> ScoreColumns(JobResult result, MetricResult metric, int index)
    {
        ScoreKey[] scores =
        [
            new("frechet", metric.Measure, s => s.Frechet, s => s.StandardError),
            new("extrapolated", $"{metric.Measure}, n → ∞", s => s.Extrapolated),
            .. ScoreKey.All,
        ];
        return scores
            .Select(score => new Column<RunResult>(
                score.Heading,
                run =>
                    run.Error is null
                        ? Cell.Of(score.Of(run.Metrics[index]), score.Std?.Invoke(run.Metrics[index]))
                        : new Cell(null),
                IsNumber: true
            ))
            .Where(column => result.Runs.Any(run => column.Of(run).Order is not null));
    }
}
