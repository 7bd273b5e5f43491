using System.Collections.Concurrent;
using Ddram.Shared.Hosting;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Has jobs read from the store, on events and on a timer. It runs beside the dispatcher, so that this never waits for
/// the store. It outlives any fault, and tries again at its next scan.
/// </summary>
internal sealed partial class StoreWatcher(
    JobsToRead toRead,
    Reconciler reconciler,
    Scheduler scheduler,
    DispatchSignal signal,
    LeaderElection election,
    JobRecords jobs,
    JobScope scope,
    HostSettings settings,
    TimeProvider time,
    ILogger<StoreWatcher> logger
) : BackgroundService
{
    /// <summary>The store is listed at every so many heartbeats, in case an event was lost.</summary>
    public const int HeartbeatsPerScan = 5;

    // An outcome changes no state, so a listing does not show it. A scan also reads this many active jobs, in turn.
    private const int ActiveJobsPerScan = 16;

    private readonly ConcurrentDictionary<string, bool> _toRetry = [];
    private readonly ConcurrentDictionary<string, bool> _setAside = [];
    private Dictionary<string, string> _stateVersions = [];
    private int _nextActiveJob;

    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var readers = Enumerable.Range(0, StoreExtensions.ParallelCalls).Select(_ => KeepReadingAsync(stoppingToken));
        return Task.WhenAll([KeepScanningAsync(stoppingToken), .. readers]);
    }

    private async Task KeepScanningAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(HeartbeatsPerScan * settings.Heartbeat, time);
        do
        {
            try
            {
                await ScanAsync(stopping);
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogTrouble(error);
            }
        } while (await timer.WaitForNextTickAsync(stopping));
    }

    private async Task ScanAsync(CancellationToken stopping)
    {
        var active = scheduler.With((trackers, _) => trackers.Keys.ToList());
        var changed = scope.IsWholeStore ? await ListChangedAsync(active, stopping) : [];
        List<string> due = [.. changed, .. _toRetry.Keys.Order(StringComparer.Ordinal), .. NextInTurn(active)];
        due.ForEach(toRead.AddRoutine);

        // Where there are jobs, only reading one shows that the store can be used.
        if (due.Count == 0)
        {
            election.NoteStoreAnswered();
        }
    }

    /// <summary>The jobs whose state has changed since the last scan, and the active ones that are gone.</summary>
    private async Task<List<string>> ListChangedAsync(List<string> active, CancellationToken stopping)
    {
        var versions = new Dictionary<string, string>();
        await foreach (var job in jobs.ListAsync(stopping))
        {
            versions[job.Id] = job.StateVersion;
        }

        var earlier = _stateVersions;
        _stateVersions = versions;
        var changed = versions.Keys.Where(id => earlier.GetValueOrDefault(id) != versions[id]);
        return [.. changed, .. active.Except(versions.Keys)];
    }

    private List<string> NextInTurn(List<string> active)
    {
        var first = _nextActiveJob < active.Count ? _nextActiveJob : 0;
        _nextActiveJob = first + ActiveJobsPerScan;
        return [.. active.Skip(first).Take(ActiveJobsPerScan)];
    }

    private async Task KeepReadingAsync(CancellationToken stopping)
    {
        while (true)
        {
            var id = await toRead.TakeAsync(stopping);
            await ReadAsync(id, stopping);
            toRead.Finish(id);
            signal.Wake();
        }
    }

    private async Task ReadAsync(string id, CancellationToken stopping)
    {
        var isRetry = _toRetry.TryRemove(id, out _);
        try
        {
            await reconciler.RefreshAsync(id, stopping);
            election.NoteStoreAnswered();
            _setAside.TryRemove(id, out _);
        }
        catch (UnreadableObjectException error)
        {
            election.NoteStoreAnswered();
            SetAside(id, error.Message);
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            LogTrouble(error);
            _toRetry[id] = true;

            // A local command ends at any trouble, which one passing fault is not worth.
            if (isRetry)
            {
                scheduler.NoteTrouble(id, error.Message);
            }
        }
    }

    // Workers could not read it either, and its work would only keep them from the other jobs.
    private void SetAside(string id, string cause)
    {
        scheduler.Forget(id);
        _toRetry[id] = true;
        var isNews = _setAside.TryAdd(id, true);
        if (isNews)
        {
            LogUnreadable(id, cause);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Job {JobId} is set aside: {Cause}")]
    private partial void LogUnreadable(string jobId, string cause);

    [LoggerMessage(LogLevel.Warning, "The store could not be read, and will be tried again")]
    private partial void LogTrouble(Exception error);
}
