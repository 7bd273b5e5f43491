using Ddram.Models;
using Ddram.Worker.Chunks;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Worker;

internal static class WorkerSetup
{
    public static IServiceCollection AddWorker(this IServiceCollection services, Device device) =>
        services
            .AddSingleton(device)
            .AddSingleton<WorkerMetrics>()
            .AddSingleton<Sessions>()
            .AddSingleton<ChunkComputer>()
            .AddSingleton<Attempts>()
            .AddSingleton<ChunkMaker>()
            .AddSingleton<WorkSlots>()
            .AddHostedService(provider =>
            {
                // Its series must exist before the first chunk does.
                provider.GetRequiredService<WorkerMetrics>();
                return ActivatorUtilities.CreateInstance<Heartbeat>(provider);
            });

    public static void AddConsumers(IBusRegistrationConfigurator bus) =>
        bus.AddConsumer<ChunkConsumer, ChunkConsumerDefinition>();
}
