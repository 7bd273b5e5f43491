using Ddram.Models.Runtime;
using Ddram.Shared.Messaging;
using Ddram.Worker.Lifetime;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Work;

/// <summary>Holds an item while it is worked on, and tells the coordinators how it ended.</summary>
internal sealed partial class WorkHandler(
    WorkSlots slots,
    WorkRunner runner,
    Announcer announcer,
    WorkerMetrics metrics,
    IHostApplicationLifetime host,
    TimeProvider time,
    ILogger<WorkHandler> logger
) : IWorkHandler
{
    // Keeps a fault that is quick to meet, such as a full disk, from sending the item round in a tight loop.
    private static readonly TimeSpan PauseAfterTrouble = TimeSpan.FromSeconds(1);

    public int Slots => slots.Count;

    public async Task HandleAsync(WorkItem item, CancellationToken delivery)
    {
        using var held = slots.Hold(item, delivery);
        var (ended, hadError) = await RunAsync(held, delivery);

        metrics.Count(ended, hadError);
        LogEnd(item, ended.End);
        await announcer.AnnounceAsync(ended);
    }

    // After a CUDA error the device's context stays broken, and would spoil every later chunk. Only the error of the
    // last device in service comes this far.
    private static bool BreaksDevice(Exception error) =>
        RuntimeErrors.IsOfDevice(error) && !RuntimeErrors.IsOutOfMemory(error);

    private async Task<(WorkEnded Ended, bool HadError)> RunAsync(HeldWork held, CancellationToken delivery)
    {
        try
        {
            var end = await runner.RunAsync(held);
            return (new WorkEnded(held.Item, end), HadError: false);
        }
        catch (OperationCanceledException)
            when (held.Cancellation.IsCancellationRequested || delivery.IsCancellationRequested)
        {
            // If the bus has taken the item back, the broker hands it to another worker, and nothing need be said.
            delivery.ThrowIfCancellationRequested();
            return (new WorkEnded(held.Item, WorkEnd.GivenBack), HadError: false);
        }
        catch (Exception error)
        {
            LogTrouble(error, held.Item);
            var cause = error is AttemptFailedException { InnerException: { } inner } ? inner : error;
            if (BreaksDevice(cause))
            {
                Environment.ExitCode = 1;
                host.StopApplication();
            }

            // A counted error, as of a model that is too large, soon ends its own run and holds up no other.
            var holdsUpJob = error is not AttemptFailedException || BreaksDevice(cause);
            await Task.Delay(PauseAfterTrouble, time, delivery);
            return (new WorkEnded(held.Item, WorkEnd.GivenBack, holdsUpJob ? error.Message : null), HadError: true);
        }
    }

    [LoggerMessage(LogLevel.Debug, "Ended {Work}: {End}")]
    private partial void LogEnd(WorkItem work, WorkEnd end);

    [LoggerMessage(LogLevel.Warning, "Giving back {Work}")]
    private partial void LogTrouble(Exception error, WorkItem work);
}
