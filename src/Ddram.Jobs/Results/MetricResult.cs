using System.Text.Json.Serialization;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;

namespace Ddram.Jobs.Results;

/// <summary>One run's scores under one extractor and reference.</summary>
internal sealed record MetricResult : Scores
{
    public MetricResult() { }

    public MetricResult(Scores scores)
        : base(scores) { }

    /// <summary>Null where two sets of statistics were compared without one.</summary>
    public string? Extractor { get; init; }

    /// <summary>What the leading score may be called, such as FID, FD_DINOv2 or Fréchet distance.</summary>
    public string Measure { get; init; } = "";

    public string? ExtractorSha256 { get; init; }

    /// <summary>Null where the metric has none.</summary>
    public StoredFile? Reference { get; init; }

    /// <summary>Whether it leads its budget and every cheaper one. Null until all have ended, and for given sets.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? BestForCost { get; init; }

    /// <summary>How images were resized. Null unless the extractor is Inception.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Resize? Resize { get; init; }

    /// <summary>The side of the square that both sides' images were cropped to, if they were.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Crop { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Protocol? Protocol { get; init; }

    /// <summary>The score that runs are ranked, charted and compared by: the first that the metric gives.</summary>
    [JsonIgnore]
    public Score Leading => Score.All.First(score => this[score.Keys[0].Name] is not null);

    /// <summary>The leading score, as it was measured.</summary>
    [JsonIgnore]
    public double Value => this[Leading.Keys[0].Name].GetValueOrDefault();

    /// <summary>The number after its ±.</summary>
    [JsonIgnore]
    public double? PlusMinus => this[Leading.Keys[0].PlusMinus];

    /// <summary>The leading score without its bias, if it has one. Null with too few samples to tell.</summary>
    [JsonIgnore]
    public double? Unbiased => Leading.Keys[0].Extrapolated is { } extrapolated ? this[extrapolated] : Value;

    /// <summary>What was compared with what, as in "inception features against cifar10.npz".</summary>
    [JsonIgnore]
    public string Description =>
        $"{Extractor ?? "given"} features" + (Reference is null ? "" : $" against {Reference.Name}") + Settings;

    /// <summary>What else decides the scores, as in ", resized as clean". It may be empty.</summary>
    [JsonIgnore]
    public string Settings =>
        (Crop is { } side ? $", cropped to {side} x {side}" : "")
        + (Resize is { } resize ? $", resized as {resize.Name()}" : "")
        + (Protocol == Scoring.Protocol.Adm ? ", by ADM's protocol" : "");

    /// <summary>Adds each metric's resizing, which the job's own record does not hold.</summary>
    public static IReadOnlyList<MetricResult> WithResizes(IReadOnlyList<MetricResult> metrics, JobNotes notes) =>
        [.. metrics.Select((metric, index) => metric with { Resize = notes.Resizes.ElementAtOrDefault(index) })];

    /// <summary>A run's scores under each of the job's metrics. It has none before it ends, or if it fails.</summary>
    public static IReadOnlyList<MetricResult> Of(Job job, Outcome? outcome) =>
        [.. job.Metrics.Zip(outcome?.Scores ?? [], Of)];

    private static MetricResult Of(Metric metric, Scores scores) =>
        new(InOrder(metric, scores))
        {
            Extractor = metric.ExtractorName,
            Measure = metric.Measure,
            Protocol = metric.Protocol,
            Crop = metric.Crop,
            ExtractorSha256 = metric.Extractor?.Sha256,
            Reference = metric.Reference,
        };

    /// <summary>The store leaves out nulls, and keeps a run's scores in whichever order their release wrote them.</summary>
    private static Scores InOrder(Metric metric, Scores scores)
    {
        var values =
            from key in metric.Computed.SelectMany(score => score.Keys)
            from name in key.Names
            where key.StatesNulls || scores[name] is not null
            select KeyValuePair.Create(name, scores[name]);
        return Scores.Of(values, scores.Note);
    }
}
