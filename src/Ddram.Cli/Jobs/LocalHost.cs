using Ddram.Coordinator;
using Ddram.Coordinator.Dispatch;
using Ddram.Models;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Worker;
using Ddram.Worker.Chunks;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Cli.Jobs;

/// <summary>The real coordinator, and one worker if it is given a device, in this process over an in-memory bus and a folder. It opens no port.</summary>
internal static class LocalHost
{
    public static async Task<Connection> StartAsync(
        string store,
        Device? device,
        int? batch,
        CancellationToken cancellation
    )
    {
        var folder = StoreSetup.OpenFolder(store);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddSingleton<IHostLifetime, CommandLifetime>()
            .AddSingleton(
                new HostSettings
                {
                    Batch = batch,
                    Heartbeat = TimeSpan.FromMilliseconds(250),
                    DrainTimeout = TimeSpan.Zero,
                }
            )
            .AddStore(folder)
            .AddBus(
                broker: null,
                device is null
                    ? [CoordinatorSetup.AddConsumers]
                    : [CoordinatorSetup.AddConsumers, WorkerSetup.AddConsumers]
            )
            .AddCoordinator(JobScope.SubmittedHere);
        if (device is not null)
        {
            Disk.Prepare($"The store '{store}'", folder.Scratch);
            builder
                .Services.AddWorker(device)
                .AddSingleton(provider => ActivatorUtilities.CreateInstance<ChunkClaims>(provider, folder.Scratch));
        }

        var host = builder.Build();
        await host.StartAsync(cancellation);
        return new Connection(host.Services.GetRequiredService<ICoordinator>(), IsLocal: true, async () =>
        {
            await host.StopAsync();
            await ((IAsyncDisposable)host).DisposeAsync();
        });
    }
}
