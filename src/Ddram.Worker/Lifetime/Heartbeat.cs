using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Worker.Compute;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Lifetime;

/// <summary>
/// Tells the coordinators what this worker holds, so that slow work is not taken for lost. It goes on while a stopping
/// worker finishes its work.
/// </summary>
internal sealed partial class Heartbeat(
    WorkSlots slots,
    ChosenDevices devices,
    Announcer announcer,
    HostSettings settings,
    TimeProvider time,
    ILogger<Heartbeat> logger
) : BackgroundService, IHostedLifecycleService
{
    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // This comes before any service is stopped, so the bus is still up.
    public Task StoppingAsync(CancellationToken cancellationToken)
    {
        var drained = slots.DrainAsync(settings.DrainTimeout, cancellationToken);
        LogDraining(settings.DrainTimeout);
        return drained;
    }

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(settings.Heartbeat, time);
        do
        {
            var (hasRoom, held) = slots.Report();
            await announcer.AnnounceAsync(
                new WorkerAlive(slots.WorkerName, devices.Names, hasRoom, held, CanScore: true, slots.DevicesInService)
            );
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    [LoggerMessage(LogLevel.Information, "Beginning no more work. What has begun may go on for up to {Timeout}")]
    private partial void LogDraining(TimeSpan timeout);
}
