using Ddram.Coordinator.Dispatch;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Shared.Records;

namespace Ddram.Coordinator.Status;

/// <summary>Where a job stands.</summary>
/// <param name="SeedCount">The samples in each run. Where given sets differ, it is that of the largest.</param>
/// <param name="Chunks">How many it has in all.</param>
/// <param name="StorageBytes">What those take in the store.</param>
/// <param name="Progress">The share of its denoiser calls that is done, from 0 to 1.</param>
/// <param name="Trouble">A transient fault that holds it up.</param>
internal sealed record JobStatus(
    string Id,
    string Name,
    JobPhase State,
    DateTimeOffset SubmittedAt,
    DateTimeOffset? EndedAt,
    int SeedCount,
    int Chunks,
    int ChunksLeft,
    long StorageBytes,
    double Progress,
    double? CallsPerSecond,
    double? SecondsLeft,
    string? Trouble,
    bool MakesImages,
    IReadOnlyList<RunStatus> Runs
)
{
    /// <summary>Whether the runs are given sets. Its progress then counts images, and not denoiser calls.</summary>
    public bool HasGivenImages { get; init; }

    /// <summary>Whole sentences, on what may make the samples wrong.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Those of the submission, and then each of the runs' once.</summary>
    public IEnumerable<string> AllWarnings() => Warnings.Concat(Runs.SelectMany(run => run.Warnings).Distinct());

    public static JobStatus Of(JobTracker tracker, InFlightWork inFlight)
    {
        var layout = tracker.Layout;
        var job = layout.Job;
        var state = tracker.Job.State.Value;
        var progress = Status.Progress.Of(tracker, inFlight);
        var rate = tracker.Rate.PerSecond;
        return new JobStatus(
            layout.Id,
            job.Name,
            state.Phase,
            state.SubmittedAt,
            state.EndedAt,
            layout.SeedCount,
            Chunks: layout.Series.Sum(series => series.Chunks.Count),
            tracker.ChunksLeft,
            StorageBytes: layout.Series.Sum(series => series.Count * layout.RowBytes(series)),
            progress.ShareDone,
            CallsPerSecond: rate,
            SecondsLeft: rate > 0 ? progress.CallsLeft / rate : null,
            tracker.Trouble,
            MakesImages: job.Runs.All(run => job.ModelOf(run) is { MakesImages: true }),
            Runs:
            [
                .. job.Runs.Zip(JobResult.Of(layout, tracker.Outcomes).Runs, (run, result) =>
                    RunStatus.Of(run, result, tracker)
                ),
            ]
        )
        {
            HasGivenImages = job.Seeds is null,
        };
    }
}

/// <param name="Count">Its samples in the store.</param>
/// <param name="IsBadInput">Whether the error lies in one of the job's files.</param>
internal sealed record RunStatus(
    string Directory,
    int Nfe,
    int Count,
    bool IsDone,
    string? Error,
    bool IsBadInput,
    IReadOnlyList<MetricResult> Metrics
)
{
    /// <summary>The keys that the job gave and this run does not use.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>The mean calls of any network for one sample, so a guided call counts twice.</summary>
    public double NetworkCalls { get; init; } = Nfe;

    /// <inheritdoc cref="RunResult.Warnings"/>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static RunStatus Of(Run run, RunResult result, JobTracker tracker)
    {
        var series = tracker.Layout.SeriesOf(run);
        var outcome = tracker.Outcomes.GetValueOrDefault(series.Index);
        return new RunStatus(
            run.Directory,
            run.Nfe,
            Count: result.State == RunState.Done ? result.Count : tracker.StoredSamples(series),
            IsDone: outcome is { Error: null },
            outcome?.Error,
            IsBadInput: outcome is { IsBadInput: true },
            result.Metrics
        )
        {
            NetworkCalls = result.NetworkCalls,
            Warnings = result.Warnings,
        };
    }
}
