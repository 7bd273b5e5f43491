using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.JobFiles;

/// <summary>Reads a job's <c>metrics</c> and <c>statistics</c>.</summary>
internal static class MetricKeys
{
    private static readonly string[] OfMetric = ["extractor", "reference", "scores", "protocol", "resize", "range"];
    private static readonly string[] OfStatistics = ["extractor", "features", "spatial", "resize", "range"];

    /// <param name="needsExtractor">A model's samples always need one. Given features or statistics do not.</param>
    public static List<MetricRequest> ReadMetrics(Field? field, bool needsExtractor)
    {
        if (field is null)
        {
            return [];
        }

        if (field.Items.Count > Limits.Metrics)
        {
            throw field.Error($"a job may have at most {Limits.Metrics}.");
        }

        return [.. field.Node.Items.Where(node => !IsEmpty(node)).Select(node => ReadMetric(node, needsExtractor))];
    }

    public static StatisticsRequest? ReadStatistics(Field? field)
    {
        if (field is null)
        {
            return null;
        }

        var statistics = new Section(field.Node, "statistics", OfStatistics);
        var extractor = Source.From(statistics.Require("extractor", "inception"));
        return new StatisticsRequest(extractor, statistics["features"]?.Flag() ?? false)
        {
            SavesSpatial = statistics["spatial"]?.Flag() ?? false,
            Resize = statistics["resize"]?.Choice<Resize>(),
            Range = ReadRange(statistics["range"]),
        };
    }

    private static bool IsEmpty(YamlNode node) => node is YamlScalar { Text: null } or YamlMap { Entries.Count: 0 };

    private static MetricRequest ReadMetric(YamlNode node, bool needsExtractor)
    {
        var metric = new Section(node, "a metric", OfMetric);
        var named = (metric["scores"]?.Items ?? []).Select(score => score.Choice<Score>());
        Score[] scores = [.. named.Append(Score.Frechet).Distinct().Order()];
        var extractor = needsExtractor ? metric.Require("extractor", "builtin:fashion") : metric["extractor"];
        var reference = Source.From(metric.Require("reference", "statistics.npz"));
        var protocol = metric["protocol"]?.Choice<Protocol>();
        return new MetricRequest(extractor is null ? null : Source.From(extractor), reference, scores)
        {
            Protocol = protocol,
            Resize = ReadResize(metric["resize"], protocol),
            Range = ReadRange(metric["range"]),
        };
    }

    private static Resize? ReadResize(Field? field, Protocol? protocol)
    {
        if (protocol != Protocol.Adm)
        {
            return field?.Choice<Resize>();
        }

        if (field is not null && field.Choice<Resize>() != Resize.Tensorflow)
        {
            throw field.Error(
                "the protocol adm resizes as tensorflow. Leave out --resize or --protocol (in a job, those keys)."
            );
        }

        return Resize.Tensorflow;
    }

    /// <summary>Takes a list of two numbers, or the text of the flag.</summary>
    private static ValueRange? ReadRange(Field? field)
    {
        if (field is null)
        {
            return null;
        }

        var text = string.Join(',', field.Items.Select(item => item.Text()));
        return ValueRange.Parse(text)
            ?? throw field.Error(
                $"'{text}' is not the value of black and a greater one of white, as in --range -1,1 or, in a job, "
                    + "'range: [-1, 1]'."
            );
    }
}
