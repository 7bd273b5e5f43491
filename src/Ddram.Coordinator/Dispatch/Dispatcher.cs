using Ddram.Coordinator.Reduction;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Telemetry;
using MassTransit;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>The coordinator's one loop. At start, on events and on a timer, it reconciles with the store, then sends chunks and hands finished series to the reducer.</summary>
internal sealed partial class Dispatcher(
    Scheduler scheduler,
    DispatchSignal signal,
    Reconciler reconciler,
    Reducer reducer,
    LeaderElection election,
    IBus bus,
    Announcer announcer,
    CoordinatorMetrics metrics,
    HostSettings settings,
    TimeProvider time,
    ILogger<Dispatcher> logger
) : BackgroundService
{
    private const int TicksPerScan = 5;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(10);

    private int _ticksDue = 1;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await using var timer = time.CreateTimer(_ => OnTimer(), null, settings.Heartbeat, settings.Heartbeat);
        for (long ticks = 0; ; await signal.WaitAsync(stoppingToken))
        {
            if (Interlocked.Exchange(ref _ticksDue, 0) > 0)
            {
                foreach (var chunk in scheduler.Tick().Where(_ => election.Leads))
                {
                    metrics.Resent.Add("lost");
                    LogLost(chunk.JobId, chunk.Series, chunk.Index);
                }

                if (ticks++ % TicksPerScan == 0)
                {
                    await TryAsync(
                        async () => (await reconciler.ScanAsync(stoppingToken)).ForEach(signal.Changed),
                        _ => { },
                        stoppingToken
                    );
                }
            }

            foreach (var id in signal.TakeChanged())
            {
                await TryAsync(
                    () => reconciler.RefreshAsync(id, stoppingToken),
                    trouble => Postpone(id, trouble),
                    stoppingToken
                );
            }

            if (!election.Leads)
            {
                continue;
            }

            scheduler
                .With(
                    (jobs, _) =>
                        jobs
                            .Values.SelectMany(tracker =>
                                tracker.ReadyToReduce.Select(series => new Reducer.Order(
                                    tracker.Layout,
                                    tracker.State,
                                    series
                                ))
                            )
                            .ToList()
                )
                .ForEach(reducer.Offer);
            await Task.WhenAll(
                scheduler
                    .TakeNext()
                    .Select(chunk =>
                        TryAsync(
                            () => SendAsync(chunk, stoppingToken),
                            trouble => scheduler.Note(new ChunkEnded(chunk, ChunkEnd.GivenBack, trouble)),
                            stoppingToken
                        )
                    )
            );
        }
    }

    private void OnTimer()
    {
        _ = announcer.AnnounceAsync(election.Self);
        Interlocked.Increment(ref _ticksDue);
        signal.Wake();
    }

    private void Postpone(string id, string trouble)
    {
        scheduler.NoteTrouble(id, trouble);
        reconciler.RetryLater(id);
    }

    private async Task SendAsync(MakeChunk chunk, CancellationToken cancellation)
    {
        using var span = Instruments.Trace(
            "queue chunk",
            scheduler.With((jobs, _) => jobs.GetValueOrDefault(chunk.JobId)?.State.Value.TraceParent),
            chunk.JobId,
            chunk.Series,
            chunk.Index
        );
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(SendTimeout);
        try
        {
            await bus.Publish(chunk, timeout.Token).WaitAsync(timeout.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException("The broker does not answer.");
        }
    }

    // The loop outlives any fault of the store or the broker. What failed comes up again at a later tick.
    private async Task TryAsync(Func<Task> step, Action<string> onTrouble, CancellationToken stopping)
    {
        try
        {
            await step();
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            LogTrouble(error);
            onTrouble(error.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Chunk {Series}/{Chunk} of job {JobId} was lost, and is sent again")]
    private partial void LogLost(string jobId, int series, int chunk);

    [LoggerMessage(LogLevel.Warning, "Dispatch met a fault, and will try again")]
    private partial void LogTrouble(Exception error);
}
