using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Sends work whenever the scheduler has some and there is room for it. It never waits for the store, and it outlives
/// any fault of the broker.
/// </summary>
internal sealed partial class Dispatcher(
    Scheduler scheduler,
    DispatchSignal signal,
    LeaderElection election,
    IMessageBus bus,
    Announcer announcer,
    CoordinatorMetrics metrics,
    HostSettings settings,
    TimeProvider time,
    ILogger<Dispatcher> logger
) : BackgroundService
{
    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(10);

    private bool _isTickDue = true;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await using var timer = time.CreateTimer(_ => OnTimer(), null, settings.Heartbeat, settings.Heartbeat);
        while (true)
        {
            var isTickDue = Interlocked.Exchange(ref _isTickDue, false);
            if (isTickDue)
            {
                Tick();
            }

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

    private void Tick()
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
