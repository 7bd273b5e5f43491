using System.Globalization;
using System.Text;
using Ddram.Formats.Images;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>results.csv, by RFC 4180: a row for each run and metric, and the same columns for every job.</summary>
internal static class ResultCsv
{
    // Scripts may count columns, so each that has been released keeps its place. Any other goes after these.
    private static readonly string[] ReleasedOrder = """
        job model directory solver process schedule steps sigmaMin sigmaMax rho eta linearFactor midpoint truncation
        stopEarly churn.amount churn.min churn.max churn.noise nfe count extractor reference measure frechet
        standardError extrapolated kid kidStd precision recall density coverage inceptionScore inceptionScoreStd
        samplingSeconds featureSeconds note error bestForCost modelLabel networkCalls ignored sigmas order clip
        variance guidance.scale guidance.min guidance.max guidance.channels table images sfid sfidStandardError resize
        protocol
        """.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries);

    private static readonly Column[] Declared =
    [
        new("job", row => row.Job.Name),
        new("model", row => row.Run.Model?.Network.Name),
        new("modelLabel", row => row.Run.Model?.Label),
        new("images", row => row.Run.Images?.Name),
        new("directory", row => row.Run.Directory),
        new("state", row => row.Run.State.ToString().ToLowerInvariant()),
        new("error", row => row.Run.Error),
        new("nfe", row => row.Sampled?.Nfe),
        new("networkCalls", row => row.Sampled?.NetworkCalls),
        new("count", row => row.Run.Count),
        new("ignored", row => string.Join(' ', row.Run.Ignored)),
        new("samplingSeconds", row => row.Run.SamplingSeconds),
        new("featureSeconds", row => row.Run.FeatureSeconds),
        new("extractor", row => row.Metric?.Extractor),
        new("reference", row => row.Metric?.Reference?.Name),
        new("measure", row => row.Metric?.Measure),
        new("resize", row => row.Metric?.Resize?.Name()),
        new("protocol", row => row.Metric?.Protocol?.ToString().ToLowerInvariant()),
        new("note", row => row.Metric?.Note),
        new("bestForCost", row => row.Metric?.BestForCost),
        .. Score.All.SelectMany(score => score.Keys).SelectMany(key => key.Names).Select(ScoreColumn),
        .. SamplerKeys.Columns.Select(SamplerColumn),
        new("crop", row => row.Metric?.Crop),
    ];

    private static readonly Column[] Columns =
    [
        .. ReleasedOrder.Select(name => Declared.Single(column => column.Name == name)),
        .. Declared.Where(column => !ReleasedOrder.Contains(column.Name)),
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

    /// <summary>The columns of "kid.mean" and "kid.std" are called kid and kidStd.</summary>
    private static Column ScoreColumn(string key)
    {
        var name = key.Replace(".mean", "", StringComparison.Ordinal).Replace(".std", "Std", StringComparison.Ordinal);
        return new(name, row => row.Metric?[key]);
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
