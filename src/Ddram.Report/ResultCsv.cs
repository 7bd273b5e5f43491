using System.Globalization;
using System.Text;
using Ddram.Formats.Images;
using Ddram.Jobs.Results;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>results.csv, by RFC 4180: a row for each run and metric, and the same columns for every job.</summary>
internal static class ResultCsv
{
    // Scripts may count columns, so those of release 0.1.0 keep their places, and new ones go at the end.
    private static readonly SamplerKey[] FirstSamplerKeys =
    [
        .. SamplerKeys.Columns.TakeWhile(key => key != SamplerKeys.Sigmas),
    ];

    private static readonly Column[] Columns =
    [
        new("job", row => row.Job.Name),
        new("model", row => row.Run.Model?.Network.Name),
        new("directory", row => row.Run.Directory),
        .. FirstSamplerKeys.Select(SamplerColumn),
        new("nfe", row => row.Sampled?.Nfe),
        new("count", row => row.Run.Count),
        new("extractor", row => row.Metric?.Extractor),
        new("reference", row => row.Metric?.Reference?.Name),
        new("measure", row => row.Metric?.Measure),
        new("frechet", row => row.Metric?.Frechet),
        new("standardError", row => row.Metric?.StandardError),
        new("extrapolated", row => row.Metric?.Extrapolated),
        .. ScoreKey.All.Except([ScoreKey.Sfid]).SelectMany(ScoreColumns),
        new("samplingSeconds", row => row.Run.SamplingSeconds),
        new("featureSeconds", row => row.Run.FeatureSeconds),
        new("note", row => row.Metric?.Note),
        new("error", row => row.Run.Error),
        new("bestForCost", row => row.Metric?.BestForCost),
        new("modelLabel", row => row.Run.Model?.Label),
        new("networkCalls", row => row.Sampled?.NetworkCalls),
        new("ignored", row => string.Join(' ', row.Run.Ignored)),
        .. SamplerKeys.Columns.Except(FirstSamplerKeys).Select(SamplerColumn),
        new("images", row => row.Run.Images?.Name),
        new("sfid", row => row.Metric?.Sfid),
        new("sfidStandardError", row => row.Metric?.SfidStandardError),
        new("resize", row => row.Metric?.Resize?.Name()),
        new("protocol", row => row.Metric?.Protocol?.ToString().ToLowerInvariant()),
    ];

    public static string Write(JobResult result)
    {
        var text = new StringBuilder();
        AppendLine(Columns.Select(column => column.Name));
        foreach (var run in result.Runs)
        {
            // A run without scores still has a row.
            foreach (var metric in run.Metrics.DefaultIfEmpty())
            {
                var row = new Row(result, run, metric);
                AppendLine(Columns.Select(column => Field(column.Of(row))));
            }
        }

        return text.ToString();

        void AppendLine(IEnumerable<string> fields) => text.AppendJoin(',', fields).Append("\r\n");
    }

    private static Column SamplerColumn(SamplerKey key) => new(key.Name, row => key.Of(row.Run.Sampler));

    private static IEnumerable<Column> ScoreColumns(ScoreKey score)
    {
        yield return new(score.Name, row => row.Metric is null ? null : score.Of(row.Metric));
        if (score.Std is { } std)
        {
            yield return new($"{score.Name}Std", row => row.Metric is null ? null : std(row.Metric));
        }
    }

    private static string Field(object? value) =>
        value switch
        {
            string text => TextField(text),
            TableFile or IReadOnlyList<double> => Field(value.ToString()),
            bool flag => flag ? "true" : "false",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string TextField(string given)
    {
        var text = Markup.Printable(given);

        // A spreadsheet runs such a field as a formula, quoted or not, unless an apostrophe comes first.
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..])
        {
            text = $"'{text}";
        }

        var needsQuotes = text.AsSpan().ContainsAny("\",;\n");
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private sealed record Row(JobResult Job, RunResult Run, MetricResult? Metric)
    {
        /// <summary>The run, unless it is a given set.</summary>
        public RunResult? Sampled => Run.Images is null ? Run : null;
    }

    private sealed record Column(string Name, Func<Row, object?> Of);
}
