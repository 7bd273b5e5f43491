using System.Text.RegularExpressions;
using Ddram.Report.Results;

namespace Ddram.Report.Charts;

/// <summary>The distance against NFE, for one metric and process.</summary>
/// <param name="Path">Of its SVG file, within the result.</param>
internal sealed partial record DistanceChart(int Metric, string Path, LineChart Chart)
{
    public const string Folder = "charts";

    /// <summary>A metric's charts share their axes, and a sampler looks the same in all.</summary>
    public static List<DistanceChart> Of(JobResult result, SamplerLabels labels)
    {
        var runs = result.Runs.Where(run => run.Metrics.Count > 0).ToList();
        var styles = LineStyle.For([.. runs.Select(run => (labels.WithinProcess(run), run.Sampler.Solver)).Distinct()]);
        var x = Axis.Through("NFE (denoiser calls per sample)", [.. runs.Select(run => (double)run.Nfe)]);
        var (charts, taken) = (new List<DistanceChart>(), new HashSet<string>());
        foreach (var (index, metric) in (runs.FirstOrDefault()?.Metrics ?? []).Index())
        {
            var y = Axis.Spanning(
                metric.Measure,
                runs.Select(run => (run.Metrics[index].Frechet, run.Metrics[index].StandardError))
            );
            var stem = Stem(metric.Extractor ?? "");
            var name = Enumerable
                .Range(1, index + 1)
                .Select(copy => copy == 1 ? stem : $"{stem}-{copy}")
                .First(taken.Add);
            charts.AddRange(
                runs.GroupBy(run => run.Sampler.Process)
                    .Select(process => new DistanceChart(
                        index,
                        $"{Folder}/{name}-{process.Key}.svg",
                        new LineChart(
                            $"{process.Key?.ToUpperInvariant()} process",
                            $"{metric.Extractor} features, {Amounts.Count(runs[0].Count, "sample")}",
                            x,
                            y,
                            [
                                .. process
                                    .GroupBy(labels.WithinProcess)
                                    .Select(line => new ChartLine(
                                        line.Key,
                                        styles[line.Key],
                                        [
                                            .. line.Select(run => new ChartPoint(
                                                run.Nfe,
                                                run.Metrics[index].Frechet,
                                                run.Metrics[index].StandardError
                                            )),
                                        ]
                                    )),
                            ]
                        )
                    ))
            );
        }

        return charts;
    }

    private static string Stem(string extractor) =>
        Unsafe().Replace(extractor[..Math.Min(extractor.Length, 60)].ToLowerInvariant(), "-").Trim('-')
            is { Length: > 0 } stem
            ? stem
            : "extractor";

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex Unsafe();
}
