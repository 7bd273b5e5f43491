using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using Ddram.Worker.Scoring;
using Ddram.Worker.Work;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Ddram.Worker;

internal static class WorkerSetup
{
    // Threads for the bus, the heartbeat and uploads, while scoring has one on every core.
    private const int SpareThreads = 8;

    /// <param name="claimsFolder">Where processes that share a store's folder, and no queue, claim their work.</param>
    public static IServiceCollection AddWorker(
        this IServiceCollection services,
        ChosenDevices devices,
        string? claimsFolder = null
    )
    {
        // The pool adds threads only slowly beyond its minimum, and heartbeats must not wait for that.
        ThreadPool.GetMinThreads(out var threads, out var completionThreads);
        ThreadPool.SetMinThreads(Math.Max(threads, Environment.ProcessorCount + SpareThreads), completionThreads);

        services.AddSingleton(devices);
        services.TryAddSingleton(new OwnThread(TaskScheduler.Default));
        services.AddSingleton<WorkerMetrics>();
        services.AddSingleton(provider => new WorkSlots(
            devices.All.Count,
            provider.GetRequiredService<TimeProvider>()
        ));
        services.AddSingleton<IWorkHandler, WorkHandler>();
        services.AddSingleton<WorkRunner>();
        services.AddSingleton<Company>();
        services.AddSingleton<Attempts>();
        services.AddSingleton(provider => new WorkClaims(
            claimsFolder,
            provider.GetRequiredService<HostSettings>(),
            provider.GetRequiredService<TimeProvider>()
        ));

        services.AddSingleton<ChunkMaker>();
        services.AddSingleton<WorkerDevices>();
        services.AddSingleton<ConvertedModels>();

        services.AddSingleton<ScoringWork>();
        services.AddSingleton<SeriesScorer>();
        services.AddSingleton<SetReader>();

        return services.AddHostedService(provider =>
        {
            // The metrics' series must exist, at 0, before the first chunk does.
            provider.GetRequiredService<WorkerMetrics>();
            return ActivatorUtilities.CreateInstance<Heartbeat>(provider);
        });
    }

    public static void AddConsumers(IBusRegistrationConfigurator bus) =>
        bus.AddConsumer<WorkConsumer, WorkConsumerDefinition>();
}
