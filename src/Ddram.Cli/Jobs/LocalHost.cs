using Ddram.Cli.Files;
using Ddram.Coordinator;
using Ddram.Coordinator.Dispatch;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Worker;
using Ddram.Worker.Compute;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Cli.Jobs;

/// <summary>
/// The real coordinator, and one worker if it is given devices, in this process. They share a store and an
/// in-process bus, and open no port.
/// </summary>
internal static class LocalHost
{
    public static async Task<Connection> StartAsync(
        StoreLocation location,
        ChosenDevices? devices,
        int? batch,
        CancellationToken cancellation
    )
    {
        await location.CheckAsync(cancellation);
        var settings = new HostSettings
        {
            Batch = batch,
            CacheFolder = UserFile.CacheFolder,
            Heartbeat = TimeSpan.FromMilliseconds(250),
            DrainTimeout = TimeSpan.Zero,
        };

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddSingleton<IHostLifetime, CommandLifetime>()
            .AddSingleton(settings)
            .AddStore(location.Prepare())
            .AddInProcessBus()
            .AddCoordinator(JobScope.SubmittedHere);
        if (devices is not null)
        {
            if (location.ClaimsFolder is { } claims)
            {
                Disk.Prepare(location.Name, claims);
            }

            builder.Services.AddWorker(devices, location.ClaimsFolder);
        }

        var host = builder.Build();
        await host.StartAsync(cancellation);
        return new Connection(host.Services.GetRequiredService<ICoordinator>(), () => StopAsync(host))
        {
            Borrowed = host.Services.GetRequiredService<BorrowedFiles>(),
            OwnWork = host.Services.GetService<WorkerMetrics>()?.Own,
        };
    }

    private static async Task StopAsync(IHost host)
    {
        await host.StopAsync();
        await ((IAsyncDisposable)host).DisposeAsync();
    }
}
