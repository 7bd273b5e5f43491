using System.Text.Json.Serialization;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Jobs.Results;

/// <summary>An entry of <c>runs</c> in result.json.</summary>
/// <param name="Count">Its samples. It is 0 for a run that failed, and for a set that is given as statistics.</param>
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
    /// <summary>Any run that is not done has an <see cref="Error"/> too, by which scripts pass over it.</summary>
    public RunState State { get; init; }

    /// <summary>Null for a given set.</summary>
    public ModelResult? Model { get; init; }

    /// <summary>Null for a run that was sampled.</summary>
    public StoredFile? Images { get; init; }

    /// <summary>The mean calls of any network for one sample, so a guided call counts twice.</summary>
    public double NetworkCalls { get; init; } = Nfe;

    /// <summary>The keys that the job gave and this run does not use.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>What was noticed while it was sampled. Each begins with its model's name.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What runs are matched and ranked by.</summary>
    [JsonIgnore]
    public double Cost => NetworkCalls;

    [JsonIgnore]
    public string Name => Path.GetFileName(Directory);

    public static RunResult Unfinished(Job job, Run run) =>
        Of(job, run, count: 0, new Outcome { Error = "It was not finished." }) with
        {
            State = RunState.Unfinished,
        };

    public static RunResult Of(Job job, Run run, int count, Outcome outcome) =>
        new(
            run.Sampler,
            run.Nfe,
            Count: outcome.Error is null ? count : 0,
            run.Directory,
            MetricResult.Of(job, outcome),
            outcome.Error,
            SamplingSeconds: Math.Round(outcome.SamplingSeconds, 3),
            FeatureSeconds: Math.Round(outcome.FeatureSeconds, 3),
            outcome.MadeBy
        )
        {
            State = outcome.Error is null ? RunState.Done : RunState.Failed,
            Model = job.ModelOf(run) is { } model ? ModelResult.Of(model) : null,
            Images = run.Images?.File,
            NetworkCalls = run.NetworkCalls ?? run.Nfe,
            Ignored = run.Ignored,
            Warnings = outcome.Warning is { } warning ? [$"{job.ModelOf(run)?.Name}: {warning}"] : [],
        };
}
