using Ddram.Formats.Images;
using Ddram.Jobs.Scoring;

namespace Ddram.Jobs.JobFiles;

/// <summary>Reads a job's <c>metrics</c> and <c>statistics</c>.</summary>
internal static class MetricKeys
{
    private static readonly string[] OfMetric =
    [
        "extractor",
        "reference",
        "scores",
        "protocol",
        "resize",
        "range",
        "crop",
    ];
    private static readonly string[] OfStatistics = ["extractor", "features", "spatial", "resize", "range", "crop"];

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
            Crop = ReadCrop(statistics["crop"]),
        };
    }

    private static bool IsEmpty(YamlNode node) => node is YamlScalar { Text: null } or YamlMap { Entries.Count: 0 };

    private static MetricRequest ReadMetric(YamlNode node, bool needsExtractor)
    {
        var metric = new Section(node, "a metric", OfMetric);
        var named = (metric["scores"]?.Items ?? []).Select(ReadScore).ToList();
        var protocol = metric["protocol"]?.Choice<Protocol>();
        var needsReference = named.Count == 0 || protocol.With(named).Need(ScoreNeeds.Reference);

        // With no reference, the extractor is all that there is to score by.
        var mayOmitExtractor = !needsExtractor && (needsReference || metric["reference"] is not null);
        var extractor = mayOmitExtractor ? metric["extractor"] : metric.Require("extractor", "builtin:fashion");
        var reference = needsReference ? metric.Require("reference", "statistics.npz") : metric["reference"];
        if (reference is not null)
        {
            named.Add(Score.Frechet);
        }

        return new MetricRequest(SourceOf(extractor), SourceOf(reference), [.. Score.All.Intersect(named)])
        {
            Protocol = protocol,
            Resize = ReadResize(metric["resize"], protocol),
            Range = ReadRange(metric["range"]),
            Crop = ReadCrop(metric["crop"]),
        };
    }

    private static Score ReadScore(Field field)
    {
        var name = field.Choice([.. Score.All.Select(score => score.Name)]);
        return Score.All.Single(score => score.Name == name);
    }

    private static Source? SourceOf(Field? field) => field is null ? null : Source.From(field);

    private static int? ReadCrop(Field? field) => field?.Integer(1, CentreCrop.MaxSize);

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
