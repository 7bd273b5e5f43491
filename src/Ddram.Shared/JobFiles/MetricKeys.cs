using Ddram.Shared.Jobs;

namespace Ddram.Shared.JobFiles;

/// <summary>Reads a job's <c>metrics</c> and <c>statistics</c>.</summary>
internal static class MetricKeys
{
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

        var statistics = new Section(field.Node, "statistics", ["extractor", "features"]);
        var extractor = Source.From(statistics.Require("extractor", "inception"));
        return new StatisticsRequest(extractor, statistics["features"]?.Flag() ?? false);
    }

    private static bool IsEmpty(YamlNode node) => node is YamlScalar { Text: null } or YamlMap { Entries.Count: 0 };

    private static MetricRequest ReadMetric(YamlNode node, bool needsExtractor)
    {
        var metric = new Section(node, "a metric", ["extractor", "reference", "scores"]);
        var named = (metric["scores"]?.Items ?? []).Select(score => score.Choice<Score>());
        Score[] scores = [.. named.Append(Score.Frechet).Distinct().Order()];
        var extractor = needsExtractor ? metric.Require("extractor", "builtin:fashion") : metric["extractor"];
        var reference = Source.From(metric.Require("reference", "statistics.npz"));
        return new MetricRequest(extractor is null ? null : Source.From(extractor), reference, scores);
    }
}
