using System.Text.Json.Serialization;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Results;

/// <summary>One run's scores under one extractor and reference.</summary>
internal sealed record MetricResult : Scores
{
    public MetricResult() { }

    public MetricResult(Scores scores)
        : base(scores) { }

    /// <summary>Null where two sets of statistics were compared without one.</summary>
    [JsonPropertyOrder(-1)]
    public string? Extractor { get; init; }

    /// <summary>What the distance may be called: FID, FD_DINOv2 or Fréchet distance.</summary>
    [JsonPropertyOrder(-1)]
    public string Measure { get; init; } = "";

    [JsonPropertyOrder(1)]
    public string? ExtractorSha256 { get; init; }

    /// <summary>Null where it is not a stored file.</summary>
    [JsonPropertyOrder(1)]
    public StoredFile? Reference { get; init; }

    /// <summary>Whether no run as cheap scores better. Null until all have ended, and for given sets.</summary>
    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? BestForCost { get; init; }

    /// <summary>How images were resized. Null unless the extractor is Inception.</summary>
    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Resize? Resize { get; init; }

    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Protocol? Protocol { get; init; }

    /// <summary>What was compared with what, as in "inception features against cifar10.npz".</summary>
    [JsonIgnore]
    public string Description => $"{Extractor ?? "given"} features against {Reference?.Name}{Settings}";

    /// <summary>What else decides the scores, as in ", resized as clean". It may be empty.</summary>
    [JsonIgnore]
    public string Settings =>
        (Resize is { } resize ? $", resized as {resize.Name()}" : "")
        + (Protocol == Resolved.Protocol.Adm ? ", by ADM's protocol" : "");

    /// <summary>Adds each metric's resizing, which the job's own record does not hold.</summary>
    public static IReadOnlyList<MetricResult> WithResizes(IReadOnlyList<MetricResult> metrics, JobNotes notes) =>
        [.. metrics.Select((metric, index) => metric with { Resize = notes.Resizes.ElementAtOrDefault(index) })];

    /// <summary>A run's scores under each of the job's metrics. It has none before it ends, or if it fails.</summary>
    public static IReadOnlyList<MetricResult> Of(Job job, Outcome? outcome) =>
        [.. job.Metrics.Zip(outcome?.Scores ?? [], Of)];

    private static MetricResult Of(Metric metric, Scores scores) =>
        new(scores)
        {
            Extractor = metric.ExtractorName,
            Measure = metric.Measure,
            Protocol = metric.Protocol,
            ExtractorSha256 = metric.Extractor?.Sha256,
            Reference = metric.Reference,
        };
}
