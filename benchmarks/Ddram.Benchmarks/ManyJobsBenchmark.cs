using System.Diagnostics;
using Ddram.Coordinator;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage.Folders;
using Ddram.Tests.Faults;
using Ddram.Worker;
using Ddram.Worker.Compute;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Benchmarks;

/// <summary>
/// The rate of chunks with 1,000 active jobs and with two. A real coordinator and worker share a bus in memory, but no
/// cache, and every call of their store takes 20 ms longer.
/// </summary>
internal static class ManyJobsBenchmark
{
    private const int Devices = 4;
    private const int Rounds = 3;

    private static readonly TimeSpan StoreDelay = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan ChunkTime = TimeSpan.FromMilliseconds(100);

    // Four of the coordinator's scans.
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(20);

    public static async Task RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            var few = await StoreWithAsync(Path.Combine(folder.FullName, "few"), jobs: 2);
            var many = await StoreWithAsync(Path.Combine(folder.FullName, "many"), jobs: 1000);

            // They take turns, so that other load on the machine falls on both.
            List<double> ratios = [];
            for (var round = 0; round < Rounds; round++)
            {
                var rateOfFew = await MeasureAsync(few, jobs: 2);
                var rateOfMany = await MeasureAsync(many, jobs: 1000);
                ratios.Add(rateOfMany / rateOfFew);
            }

            Report.AtLeast("chunks a second, with 1,000 active jobs / with two", Report.Median(ratios), 0.9);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<InterceptedStore> StoreWithAsync(string folder, int jobs)
    {
        var store = new InterceptedStore(new FolderStore(folder).Prepare());
        await SubmitAsync(store, jobs);
        store.Before = (_, _) => Task.Delay(StoreDelay);
        return store;
    }

    private static async Task SubmitAsync(InterceptedStore store, int jobs)
    {
        // No job can end within the benchmark, and no two share a chunk.
        var seeds = 20_000 / jobs;
        using var host = Build(store, services => services.AddInProcessBus().AddCoordinator(JobScope.WholeStore));
        var coordinator = host.Services.GetRequiredService<ICoordinator>();
        for (var job = 0; job < jobs; job++)
        {
            var text = $$"""
                model: builtin:gaussian-4
                seeds: 0-{{seeds - 1}}
                chunkSize: 1
                sampler: {solver: euler, nfe: 2, sigmaMax: {{job + 1}}}
                """;
            await coordinator.SubmitAsync(new JobSubmission(text), CancellationToken.None);
        }
    }

    private static async Task<double> MeasureAsync(InterceptedStore store, int jobs)
    {
        IHost? coordinator = null;
        var devices = new ChosenDevices([.. Enumerable.Range(0, Devices).Select(_ => new SleepingDevice(ChunkTime))]);
        using var worker = Build(store, services =>
            services
                .AddInProcessBus()
                .AddWorker(devices)
                .AddSingleton(_ => coordinator!.Services.GetRequiredService<IEventHandler>())
        );
        coordinator = Build(store, services =>
            services
                .AddSingleton(worker.Services.GetRequiredService<IMessageBus>())
                .AddSingleton<Announcer>()
                .AddCoordinator(JobScope.WholeStore)
        );
        var scheduler = coordinator.Services.GetRequiredService<Scheduler>();
        var made = worker.Services.GetRequiredService<WorkerMetrics>().Own;

        var clock = Stopwatch.StartNew();
        await coordinator.StartAsync();
        await worker.StartAsync();
        while (ClusterStatus.Of(scheduler).JobsActive < jobs || made.Chunks < 10 * Devices)
        {
            await Task.Delay(100);
        }

        Report.Figure(
            $"{jobs:N0} jobs: from the start until all are read and work flows",
            clock.Elapsed.TotalSeconds,
            "s"
        );
        var chunksBefore = made.Chunks;
        clock.Restart();
        await Task.Delay(Window);
        var rate = (made.Chunks - chunksBefore) / clock.Elapsed.TotalSeconds;
        Report.Figure($"{jobs:N0} jobs: chunks made", rate, "a second");

        await worker.StopAsync();
        await coordinator.StopAsync();
        coordinator.Dispose();
        return rate;
    }

    private static IHost Build(InterceptedStore store, Action<IServiceCollection> addRole)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        addRole(builder.Services.AddSingleton(new HostSettings()).AddStore(store));
        return builder.Build();
    }
}
