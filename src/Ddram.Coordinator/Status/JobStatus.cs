using Ddram.Coordinator.Dispatch;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Status;

/// <summary>Where a job stands.</summary>
/// <param name="Progress">The share of its denoiser calls that is done, from 0 to 1.</param>
/// <param name="Chunks">How many it has in all.</param>
/// <param name="StorageBytes">What those take in the store.</param>
/// <param name="Trouble">A passing fault that holds it up.</param>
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
    public static JobStatus Of(JobTracker tracker, InFlightChunks flights)
    {
        var (layout, job, state) = (tracker.Layout, tracker.Layout.Job, tracker.State.Value);
        var (done, left) = Status.Progress.Of(tracker, flights);
        var rate = tracker.Rate.PerSecond;
        var bytes = layout.Series.Sum(series => series.Count * layout.RowBytes(series));
        return new JobStatus(
            layout.Id,
            job.Name,
            state.Phase,
            state.SubmittedAt,
            state.EndedAt,
            layout.Seeds.Count,
            layout.Series.Sum(series => series.Chunks.Count),
            tracker.Unfinished,
            bytes,
            left == 0 ? 1 : done / (done + left),
            rate,
            rate > 0 ? left / rate : null,
            tracker.Trouble,
            job.Model.MakesImages,
            [
                .. job.Runs.Select(run =>
                {
                    var series = layout.SeriesOf(run);
                    var outcome = tracker.Outcomes.GetValueOrDefault(series.Index);
                    return new RunStatus(
                        run.Directory,
                        run.Nfe,
                        tracker.StoredSamples(series),
                        outcome is { Error: null },
                        outcome?.Error,
                        outcome?.IsBadInput == true,
                        MetricResult.Of(job, outcome)
                    );
                }),
            ]
        );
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
}

/// <param name="Jobs">The newest first.</param>
internal sealed record JobList(IReadOnlyList<JobSummary> Jobs);

/// <summary>A job in a list. Only an active one has its progress, rate and time left.</summary>
internal sealed record JobSummary(
    string Id,
    string Name,
    JobPhase State,
    DateTimeOffset SubmittedAt,
    int RunCount,
    int SeedCount,
    double? Progress = null,
    double? CallsPerSecond = null,
    double? SecondsLeft = null
);
