using System.Globalization;
using Ddram.Report.Results;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>results.csv, by RFC 4180: a row for each run and metric, and the same columns for every job.</summary>
internal static class ResultCsv
{
    // Scripts may count columns, so those of the sampler's later keys go after the scores.
    private static readonly Column[] SamplerColumns =
    [
        .. SamplerKeys.Columns.Select(key => new Column(key.Name, row => key.Of(row.Run.Sampler))),
    ];
    private static readonly int LeadingSamplerColumns = Array.FindIndex(SamplerColumns, column =>
        column.Name == "sigmas"
    );

    private static readonly Column[] Columns =
    [
        new("job", row => row.Job.Name),
        new("model", row => row.Job.Model?.Name),
        new("directory", row => row.Run.Directory),
        .. SamplerColumns[..LeadingSamplerColumns],
        new("nfe", row => row.Run.Nfe),
        new("count", row => row.Run.Count),
        new("extractor", row => row.Metric?.Extractor),
        new("reference", row => row.Metric?.Reference?.Name),
        new("measure", row => row.Metric?.Measure),
        new("frechet", row => row.Metric?.Frechet),
        new("standardError", row => row.Metric?.StandardError),
        new("extrapolated", row => row.Metric?.Extrapolated),
        .. ScoreKey
            .All.SelectMany(score =>
                new[] { (score.Name, Read: score.Of), (Name: $"{score.Name}Std", Read: score.Std) }
            )
            .Where(part => part.Read is not null)
            .Select(part => new Column(part.Name, row => row.Metric is { } metric ? part.Read?.Invoke(metric) : null)),
        new("samplingSeconds", row => row.Run.SamplingSeconds),
        new("featureSeconds", row => row.Run.FeatureSeconds),
        new("note", row => row.Metric?.Note),
        new("error", row => row.Run.Error),
        new("bestForCost", row => row.Metric?.BestForCost),
        new("networkCalls", row => row.Run.NetworkCalls),
        new("ignored", row => string.Join(' ', row.Run.Ignored)),
        .. SamplerColumns[LeadingSamplerColumns..],
    ];

    public static string Write(JobResult result) =>
        string.Concat(
            result
                .Runs.SelectMany(run => run.Metrics.DefaultIfEmpty().Select(metric => new Row(result, run, metric)))
                .Select(row => Columns.Select(column => Field(column.Of(row))))
                .Prepend(Columns.Select(column => column.Name))
                .Select(fields => string.Join(',', fields) + "\r\n")
        );

    private static string Field(object? value) =>
        value switch
        {
            string text => Quoted(Markup.Printable(text)),
            TableFile or IReadOnlyList<double> => Field(value.ToString()),
            bool flag => flag ? "true" : "false",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Quoted(string text)
    {
        // A spreadsheet runs such a field as a formula, quoted or not, unless an apostrophe comes first.
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny("\",;\n")
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }

    private sealed record Row(JobResult Job, RunResult Run, MetricResult? Metric);

    private sealed record Column(string Name, Func<Row, object?> Of);
}
