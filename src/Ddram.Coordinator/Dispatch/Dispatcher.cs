using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// The coordinator's one loop. At the start, on events and on a timer, it compares what is wanted with what is stored,
/// and sends the difference as work. It outlives any fault of the store or the broker, and tries again at a later tick.
/// </summary>
internal sealed partial class Dispatcher(
    Scheduler scheduler,
    DispatchSignal signal,
    Reconciler reconciler,
    LeaderElection election,
    IMessageBus bus,
    Announcer announcer,
    CoordinatorMetrics metrics,
    HostSettings settings,
    TimeProvider time,
    ILogger<Dispatcher> logger
) : BackgroundService
{
    /// <summary>The store is listed at every so many heartbeats, in case an event was lost.</summary>
    public const int TicksPerScan = 5;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(10);

    private bool _isTickDue = true;
    private long _ticks;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await using var timer = time.CreateTimer(_ => OnTimer(), null, settings.Heartbeat, settings.Heartbeat);
        while (true)
        {
            if (Interlocked.Exchange(ref _isTickDue, false))
            {
                await TickAsync(stoppingToken);
            }

            await RefreshAsync(signal.TakeChangedJobs(), stoppingToken);
            if (election.Leads)
            {
                await Task.WhenAll(scheduler.TakeNext().Select(item => SendAsync(item, stoppingToken)));
            }

            await signal.WaitAsync(stoppingToken);
        }
    }

    private void OnTimer()
    {
        if (election.IsFit)
        {
            _ = announcer.AnnounceAsync(election.Self);
        }

        Volatile.Write(ref _isTickDue, true);
        signal.Wake();
    }

    private async Task TickAsync(CancellationToken stopping)
    {
        var lost = scheduler.Tick();
        if (election.Leads)
        {
            foreach (var item in lost)
            {
                metrics.Resent.Add("lost");
                LogLost(item);
            }
        }

        if (_ticks % TicksPerScan == 0)
        {
            await ScanAsync(stopping);
        }

        _ticks++;
    }

    private async Task ScanAsync(CancellationToken stopping)
    {
        try
        {
            var due = await reconciler.ScanAsync(stopping);
            if (await RefreshAsync(due, stopping))
            {
                election.NoteStoreAnswered();
            }
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            LogTrouble(error);
        }
    }

    /// <returns>False if there were jobs, and the store failed for every one of them.</returns>
    private async Task<bool> RefreshAsync(IEnumerable<string> jobIds, CancellationToken stopping)
    {
        var anyFailed = false;
        var anySucceeded = false;
        foreach (var id in jobIds)
        {
            try
            {
                await reconciler.RefreshAsync(id, stopping);
                election.NoteStoreAnswered();
                anySucceeded = true;
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                LogTrouble(error);
                scheduler.NoteTrouble(id, error.Message);
                reconciler.RetryLater(id);
                anyFailed = true;
            }
        }

        return anySucceeded || !anyFailed;
    }

    private async Task SendAsync(WorkItem item, CancellationToken stopping)
    {
        var traceParent = scheduler.Find(item.JobId)?.Job.State.Value.TraceParent;
        var spanName = item.IsScoring ? "queue scoring" : "queue chunk";
        using var span = Instruments.Trace(spanName, traceParent, item);
        try
        {
            await bus.SendAsync(item, stopping).WaitAsync(SendTimeout, time, stopping);
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            LogTrouble(error);
            var trouble = error is TimeoutException ? "The broker does not answer." : error.Message;
            scheduler.Note(new WorkEnded(item, WorkEnd.GivenBack, trouble));
        }
    }

    [LoggerMessage(LogLevel.Warning, "No worker holds {Work}, so it was lost, and is sent again")]
    private partial void LogLost(WorkItem work);

    [LoggerMessage(LogLevel.Warning, "Dispatch met a fault, and will try again")]
    private partial void LogTrouble(Exception error);
}
