using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Brings the scheduler into line with the store, and ends a job once each of its series has an outcome.
/// It is given each job by one caller at a time.
/// </summary>
internal sealed partial class Reconciler(
    Scheduler scheduler,
    JobRecords jobs,
    OutcomeRecords outcomes,
    JobTrackerLoader loader,
    CoordinatorMetrics metrics,
    TimeProvider time,
    ILogger<Reconciler> logger
)
{
    /// <exception cref="UnreadableObjectException">One of the job's records cannot be used.</exception>
    public async Task RefreshAsync(string id, CancellationToken cancellation)
    {
        // The state is read again after a try to end the job, which someone else may have beaten.
        while (await jobs.FindActiveAsync(id, cancellation) is { } job)
        {
            var tracker = await TrackAsync(job, cancellation);
            if (!tracker.IsSettled)
            {
                return;
            }

            await TryEndAsync(job, tracker, cancellation);
        }

        scheduler.Forget(id);
    }

    private async Task<JobTracker> TrackAsync(StoredJob job, CancellationToken cancellation)
    {
        if (scheduler.Find(job.Id) is { } known && known.Job.State.Version == job.State.Version)
        {
            await AddNewOutcomesAsync(known, cancellation);
            return known;
        }

        var tracker = await loader.LoadAsync(job, cancellation);
        scheduler.Track(tracker);
        LogActive(job.Id, tracker.ChunksLeft);
        return tracker;
    }

    private Task<bool> TryEndAsync(StoredJob job, JobTracker tracker, CancellationToken cancellation)
    {
        var hasFailure = tracker.Outcomes.Values.Any(outcome => outcome.Error is not null);
        var ended = job.State.Value with
        {
            Phase = hasFailure ? JobPhase.Failed : JobPhase.Done,
            EndedAt = time.GetUtcNow(),
        };
        return jobs.TryWriteStateAsync(job.Id, ended, job.State.Version, cancellation);
    }

    private async Task AddNewOutcomesAsync(JobTracker tracker, CancellationToken cancellation)
    {
        var added = await outcomes.ReadAsync(tracker.Job, tracker.Outcomes.Keys.ToHashSet(), cancellation);
        scheduler.AddOutcomes(tracker, added);
        foreach (var (series, outcome) in added)
        {
            var isDone = outcome.Error is null;
            var level = isDone ? LogLevel.Information : LogLevel.Error;
            metrics.Runs.Add(isDone ? "done" : "failed");
            LogRun(level, tracker.Job.Id, tracker.Layout.Series[series].Name, outcome.Error ?? "done");
        }
    }

    [LoggerMessage(LogLevel.Information, "Job {JobId} is active, with {Chunks} chunks to make")]
    private partial void LogActive(string jobId, int chunks);

    [LoggerMessage("Job {JobId}, {Run}: {Outcome}")]
    private partial void LogRun(LogLevel level, string jobId, string run, string outcome);
}
