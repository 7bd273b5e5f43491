using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Brings the scheduler into line with the store, and ends a job once each of its series has an outcome. For the dispatcher alone.</summary>
internal sealed partial class Reconciler(
    Scheduler scheduler,
    JobRecords jobs,
    ChunkStore chunks,
    JobScope scope,
    CoordinatorMetrics metrics,
    TimeProvider time,
    ILogger<Reconciler> logger
)
{
    private Dictionary<string, string> _versions = [];

    /// <summary>The jobs that are on the scheduler, and those whose state has changed since the last scan.</summary>
    public async Task<List<string>> ScanAsync(CancellationToken cancellation)
    {
        var listed = scope.IsWholeStore
            ? await jobs.ListAsync(cancellation)
                .ToDictionaryAsync(job => job.Value, job => job.Version, cancellationToken: cancellation)
            : [];
        List<string> due =
        [
            .. listed
                .Where(job => _versions.GetValueOrDefault(job.Key) != job.Value)
                .Select(job => job.Key)
                .Union(scheduler.With((trackers, _) => trackers.Keys.ToList())),
        ];
        _versions = listed;
        return due;
    }

    /// <summary>Has the next scan bring this job up again, after a failed refresh.</summary>
    public void RetryLater(string id) => _versions.Remove(id);

    public async Task RefreshAsync(string id, CancellationToken cancellation)
    {
        if (
            await jobs.StateAsync(id, cancellation) is not { Value.Phase: JobPhase.Active } state
            || await jobs.FindAsync(id, cancellation) is not { } layout
        )
        {
            scheduler.Track(id, null);
            return;
        }

        var tracker = scheduler.With((trackers, _) => trackers.GetValueOrDefault(id));
        if (tracker?.State.Version == state.Version)
        {
            var news = await jobs.OutcomesAsync(id, state.Value.Round, tracker.Outcomes.Keys.ToHashSet(), cancellation);
            scheduler.With((_, _) => news.Count(outcome => tracker.Outcomes.TryAdd(outcome.Key, outcome.Value)));
            foreach (var (series, outcome) in news)
            {
                metrics.Runs.Add(outcome.Error is null ? "done" : "failed");
                LogRun(
                    outcome.Error is null ? LogLevel.Information : LogLevel.Error,
                    id,
                    layout.Series[series].Name,
                    outcome.Error ?? "done"
                );
            }
        }
        else
        {
            tracker = await LoadAsync(layout, state, cancellation);
            LogActive(id, tracker.Unfinished);
        }

        scheduler.Track(id, tracker);
        if (tracker.IsSettled)
        {
            var phase = tracker.Outcomes.Values.Any(outcome => outcome.Error is not null)
                ? JobPhase.Failed
                : JobPhase.Done;
            await jobs.ReplaceStateAsync(
                id,
                state.Value with
                {
                    Phase = phase,
                    EndedAt = time.GetUtcNow(),
                },
                state.Version,
                cancellation
            );
            await RefreshAsync(id, cancellation);
        }
    }

    /// <summary>Reads a job's whole standing from the store.</summary>
    public async Task<JobTracker> LoadAsync(JobLayout layout, Versioned<JobState> state, CancellationToken cancellation)
    {
        var outcomes = await jobs.OutcomesAsync(layout.Id, state.Value.Round, known: null, cancellation);
        var stored = new bool[layout.Series.Count][];
        await Parallel.ForEachAsync(
            layout.Series,
            new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation },
            async (series, token) =>
                stored[series.Index] = outcomes.GetValueOrDefault(series.Index) is { Error: null }
                    ? [.. series.Chunks.Select(_ => true)]
                    : await chunks.FindStoredAsync(series, token)
        );
        return new JobTracker(layout, state, stored, outcomes);
    }

    [LoggerMessage(LogLevel.Information, "Job {JobId} is active, with {Chunks} chunks to make")]
    private partial void LogActive(string jobId, int chunks);

    [LoggerMessage("Job {JobId}, {Run}: {Outcome}")]
    private partial void LogRun(LogLevel level, string jobId, string run, string outcome);
}
