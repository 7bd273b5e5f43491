using System.Collections.Concurrent;
using Ddram.Coordinator.Dispatch;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Status;

/// <summary>Jobs' status: from the scheduler while that is up to date, and otherwise from the store.</summary>
internal sealed class StatusReader(Scheduler scheduler, Reconciler reconciler, JobRecords jobs)
{
    // By job and version of its state, so that listing again costs one call of the store.
    private ConcurrentDictionary<string, JobSummary> _summaries = [];

    public async Task<JobStatus?> ReadAsync(string id, CancellationToken cancellation)
    {
        if (
            await jobs.StateAsync(id, cancellation) is not { } state
            || await jobs.FindAsync(id, cancellation) is not { } layout
        )
        {
            return null;
        }

        var status = FromBoard(id, state.Version)
            ?? JobStatus.Of(await reconciler.LoadAsync(layout, state, cancellation), new InFlightChunks());
        var ignored = await jobs.IgnoredAsync(layout, cancellation);
        return status with { Runs = [.. status.Runs.Zip(ignored.Runs, (run, keys) => run with { Ignored = keys })] };
    }

    public async Task<JobList> ListAsync(CancellationToken cancellation)
    {
        var (known, found, live) = (
            _summaries,
            new ConcurrentDictionary<string, JobSummary>(),
            new ConcurrentBag<JobSummary>()
        );
        await Parallel.ForEachAsync(
            jobs.ListAsync(cancellation),
            new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation },
            async (entry, token) =>
            {
                var key = $"{entry.Value}/{entry.Version}";
                if ((known.GetValueOrDefault(key) ?? await SummariseAsync(entry.Value, token)) is { } summary)
                {
                    found[key] = summary;
                    live.Add(
                        FromBoard(entry.Value, entry.Version) is { } status
                            ? summary with
                            {
                                Progress = status.Progress,
                                CallsPerSecond = status.CallsPerSecond,
                                SecondsLeft = status.SecondsLeft,
                            }
                            : summary
                    );
                }
            }
        );
        _summaries = found;
        return new JobList([.. live.OrderByDescending(job => job.SubmittedAt)]);
    }

    private JobStatus? FromBoard(string id, string version) =>
        scheduler.With(
            (trackers, flights) =>
                trackers.GetValueOrDefault(id) is { } tracker && tracker.State.Version == version
                    ? JobStatus.Of(tracker, flights)
                    : null
        );

    private async Task<JobSummary?> SummariseAsync(string id, CancellationToken cancellation)
    {
        try
        {
            return
                await jobs.StateAsync(id, cancellation) is { Value: var state }
                && await jobs.FindAsync(id, cancellation) is { } layout
                ? new JobSummary(
                    id,
                    layout.Job.Name,
                    state.Phase,
                    state.SubmittedAt,
                    layout.Job.Runs.Count,
                    layout.Seeds.Count
                )
                : null;
        }
        catch (LaterVersionException)
        {
            // One such job must not hide the others. Its own status says what is wrong.
            return null;
        }
    }
}
