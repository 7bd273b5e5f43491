using System.Text.Json.Serialization;
using Ddram.Sampling;
using Ddram.Shared;
using Ddram.Shared.Jobs;

namespace Ddram.Report.Results;

/// <summary>result.json. Keys may be added to it, and none may change or go.</summary>
internal sealed record JobResult(
    int FormatVersion,
    string Id,
    string Name,
    StoredFile? Model,
    string? Seeds,
    int? Class,
    string Precision,
    SaveFormat Save,
    int ChunkSize,
    int NumericsVersion,
    IReadOnlyList<RunResult> Runs,
    IReadOnlyList<Comparison> Comparisons
)
{
    public const string FileName = "result.json";

    /// <param name="outcomes">By series. A run without one is reported as not finished.</param>
    public static JobResult Of(JobLayout layout, IReadOnlyDictionary<int, Outcome> outcomes)
    {
        var job = layout.Job;
        return new JobResult(
            Versions.Result,
            layout.Id,
            job.Name,
            job.Model?.File,
            job.Seeds,
            job.Class,
            job.Precision ?? "float32",
            job.Save,
            job.ChunkSize,
            job.NumericsVersion,
            [
                .. job.Runs.Select(run =>
                {
                    var outcome = outcomes.GetValueOrDefault(layout.SeriesOf(run).Index)
                        ?? new Outcome { Error = "It was not finished." };
                    return new RunResult(
                        run.Sampler,
                        run.Nfe,
                        outcome.Error is null ? layout.SeriesOf(run).Count : 0,
                        run.Directory,
                        MetricResult.Of(job, outcome),
                        outcome.Error,
                        Math.Round(outcome.SamplingSeconds, 3),
                        Math.Round(outcome.FeatureSeconds, 3),
                        outcome.MadeBy
                    )
                    {
                        NetworkCalls = run.NetworkCalls ?? run.Nfe,
                        Ignored = run.Ignored,
                    };
                }),
            ],
            Comparisons: []
        );
    }
}

/// <param name="Count">0 for a run that failed.</param>
/// <param name="Metrics">In the order of the job's metrics. A run that failed has none.</param>
internal sealed record RunResult(
    SamplerOptions Sampler,
    int Nfe,
    int Count,
    string Directory,
    IReadOnlyList<MetricResult> Metrics,
    string? Error,
    double SamplingSeconds,
    double FeatureSeconds,
    IReadOnlyList<Provenance> MadeBy
)
{
    /// <summary>The mean calls of any network for one sample, so a guided call counts twice.</summary>
    public double NetworkCalls { get; init; } = Nfe;

    /// <summary>The keys that the job gave and this run does not use.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>The calls that one sample takes, by which runs are matched and ranked.</summary>
    [JsonIgnore]
    public double Cost => Nfe;
}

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

    /// <summary>Whether no run that costs no more scores better. Only a whole result says so.</summary>
    [JsonPropertyOrder(1)]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? BestForCost { get; init; }

    public static IReadOnlyList<MetricResult> Of(Job job, Outcome? outcome) =>
        [.. job.Metrics.Zip(outcome?.Scores ?? [], (metric, scores) => new MetricResult(scores)
                {
                    Extractor = metric.ExtractorName,
                    Measure = metric.Measure,
                    ExtractorSha256 = metric.Extractor?.Sha256,
                    Reference = metric.Reference,
                })];
}
