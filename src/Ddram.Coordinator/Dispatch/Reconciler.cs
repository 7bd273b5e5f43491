using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Brings the scheduler into line with the store, and ends a job once each of its series has an outcome.
/// Only the dispatcher calls it.
/// </summary>
internal sealed partial class Reconciler(
    Scheduler scheduler,
    JobRecords jobs,
    OutcomeRecords outcomes,
    JobTrackerLoader loader,
    JobScope scope,
    CoordinatorMetrics metrics,
    TimeProvider time,
    ILogger<Reconciler> logger
)
{
    private readonly HashSet<string> _unreadableJobs = [];
    private Dictionary<string, string> _stateVersions = [];

    /// <summary>
    /// The jobs to refresh: those that are active, and those whose state changed since the last scan.
    /// </summary>
    public async Task<List<string>> ScanAsync(CancellationToken cancellation)
    {
        var due = scheduler.With((trackers, _) => trackers.Keys.ToHashSet());
        if (!scope.IsWholeStore)
        {
            return [.. due];
        }

        var versions = new Dictionary<string, string>();
        await foreach (var job in jobs.ListAsync(cancellation))
        {
            versions[job.Id] = job.StateVersion;
            if (_stateVersions.GetValueOrDefault(job.Id) != job.StateVersion)
            {
                due.Add(job.Id);
            }
        }

        _stateVersions = versions;
        return [.. due];
    }

    /// <summary>Has the next scan bring this job up again.</summary>
    public void RetryLater(string id) => _stateVersions.Remove(id);

    public async Task RefreshAsync(string id, CancellationToken cancellation)
    {
        try
        {
            var isUpToDate = false;
            while (!isUpToDate)
            {
                isUpToDate = await TryRefreshAsync(id, cancellation);
            }

            _unreadableJobs.Remove(id);
        }
        catch (UnreadableObjectException error)
        {
            // Workers could not read it either, and its work would only keep them from the other jobs.
            scheduler.Forget(id);
            RetryLater(id);
            if (_unreadableJobs.Add(id))
            {
                LogUnreadable(id, error.Message);
            }
        }
    }

    /// <returns>False if the job's state must be read again, since this tried to end the job.</returns>
    private async Task<bool> TryRefreshAsync(string id, CancellationToken cancellation)
    {
        if (await jobs.FindActiveAsync(id, cancellation) is not { } job)
        {
            scheduler.Forget(id);
            return true;
        }

        var tracker = scheduler.Find(id);
        if (tracker?.Job.State.Version == job.State.Version)
        {
            await AddNewOutcomesAsync(tracker, cancellation);
        }
        else
        {
            tracker = await loader.LoadAsync(job, cancellation);
            scheduler.Track(tracker);
            LogActive(id, tracker.ChunksLeft);
        }

        if (!tracker.IsSettled)
        {
            return true;
        }

        var hasFailure = tracker.Outcomes.Values.Any(outcome => outcome.Error is not null);
        var ended = job.State.Value with
        {
            Phase = hasFailure ? JobPhase.Failed : JobPhase.Done,
            EndedAt = time.GetUtcNow(),
        };
        await jobs.TryWriteStateAsync(id, ended, job.State.Version, cancellation);
        return false;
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

    [LoggerMessage(LogLevel.Warning, "Job {JobId} is set aside: {Cause}")]
    private partial void LogUnreadable(string jobId, string cause);

    [LoggerMessage("Job {JobId}, {Run}: {Outcome}")]
    private partial void LogRun(LogLevel level, string jobId, string run, string outcome);
}
