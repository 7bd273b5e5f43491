using System.Text.RegularExpressions;
using Ddram.Jobs;
using Ddram.Jobs.Results;

namespace Ddram.Report.Charts;

/// <param name="Metric">Its place among the job's metrics.</param>
/// <param name="Path">Of its SVG file, within the result.</param>
internal sealed record ScoreChart(int Metric, string Path, LineChart Chart);

/// <summary>Charts each metric's leading score against each <see cref="Sweep"/> of a job.</summary>
internal static partial class ScoreCharts
{
    public const string Folder = "charts";

    private const int LongestStem = 60;

    public static List<ScoreChart> Of(JobResult result, RunLabels labels)
    {
        if (result.Metrics.Count == 0)
        {
            return [];
        }

        var runs = result.Finished;
        var sweeps = Sweep.Of(runs, labels);
        var charts = new List<ScoreChart>();
        foreach (var (metric, stem) in FileStems(result.Metrics).Index())
        {
            // A metric's charts share their y axis, so that they can be read side by side.
            var scores = runs.ConvertAll(run => run.Metrics[metric]);
            var y = Axis.Spanning(scores[0].Measure, scores.Select(score => (score.Value, score.PlusMinus)));
            var subtitle = Subtitle(scores[0], runs);
            foreach (var sweep in sweeps)
            {
                var lines = Lines(sweep, metric, Styles(sweep, sweeps));
                var chart = new LineChart(sweep.Title, subtitle, sweep.X, y, lines) { JoinsPoints = sweep.JoinsPoints };
                charts.Add(new ScoreChart(metric, $"{Folder}/{stem}-{sweep.Name}.svg", chart));
            }
        }

        return charts;
    }

    private static string Subtitle(MetricResult metric, List<RunResult> runs)
    {
        var features = $"{metric.Extractor ?? "given"} features";
        var haveOneSize = runs[0].Count > 0 && runs.TrueForAll(run => run.Count == runs[0].Count);
        return haveOneSize ? $"{features}, {Amounts.Count(runs[0].Count, "sample")}" : features;
    }

    /// <summary>A line looks the same in all the charts that share an x axis.</summary>
    private static Dictionary<string, LineStyle> Styles(Sweep sweep, List<Sweep> all)
    {
        var runs = all.Where(other => other.X == sweep.X).SelectMany(other => other.Runs);
        var lines = runs.DistinctBy(sweep.LineOf).Select(run => (sweep.LineOf(run), run.Sampler.Solver));
        return LineStyle.For([.. lines]);
    }

    private static List<ChartLine> Lines(Sweep sweep, int metric, Dictionary<string, LineStyle> styles)
    {
        var lines = sweep.Runs.GroupBy(sweep.LineOf, PointOf);
        return [.. lines.Select(line => new ChartLine(line.Key, styles[line.Key], [.. line]))];

        ChartPoint PointOf(RunResult run) =>
            new(sweep.PlaceOf(run), run.Metrics[metric].Value, run.Metrics[metric].PlusMinus);
    }

    /// <summary>For each metric, its extractor's name in letters and digits. A second of one name gains -2.</summary>
    private static IEnumerable<string> FileStems(IReadOnlyList<MetricResult> metrics)
    {
        var taken = new HashSet<string>();
        foreach (var metric in metrics)
        {
            var extractor = metric.Extractor ?? "";
            var cut = extractor[..Math.Min(extractor.Length, LongestStem)];
            var safe = Unsafe().Replace(cut.ToLowerInvariant(), "-").Trim('-');
            var wanted = safe.Length > 0 ? safe : "extractor";
            var stem = wanted;
            for (var copy = 2; !taken.Add(stem); copy++)
            {
                stem = $"{wanted}-{copy}";
            }

            yield return stem;
        }
    }

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex Unsafe();
}
