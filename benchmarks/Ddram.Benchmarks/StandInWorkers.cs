using System.Collections.Concurrent;
using System.Globalization;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Folders;
using Ddram.Worker;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Benchmarks;

/// <summary>
/// Many workers in one process. Each is the real worker, with a connection of its own to the broker, on a device that
/// sleeps through a chunk.
/// </summary>
internal static class StandInWorkers
{
    public const string Command = "stand-in-workers";

    public static readonly TimeSpan ChunkTime = TimeSpan.FromSeconds(30);

    private static readonly ConcurrentDictionary<string, int> StoreCalls = [];

    /// <summary>
    /// Runs until it is killed. Ten times a second it prints how many workers are computing, how many hold a chunk, and
    /// the calls of the store so far.
    /// </summary>
    public static async Task RunAsync(string count, string broker, string store)
    {
        var settings = new HostSettings();
        List<WorkSlots> workers = [];
        for (var number = 0; number < int.Parse(count, CultureInfo.InvariantCulture); number++)
        {
            var slots = new WorkSlots(devices: 1, TimeProvider.System)
            {
                WorkerName = $"stand-in-{Environment.ProcessId}-{number}",
            };
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder
                .Services.AddSingleton(settings)
                .AddStore(new Tests.Faults.InterceptedStore(new FolderStore(store)) { Before = CountAsync })
                .AddBus(broker, WorkerSetup.AddConsumers)
                .AddWorker(new ChosenDevices([new SleepingDevice(ChunkTime)]))
                .AddSingleton(slots);
            await builder.Build().StartAsync();
            workers.Add(slots);
        }

        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(0.1));
        while (await timer.WaitForNextTickAsync())
        {
            var holding = workers.Count(slots => slots.Report().Held.Length > 0);
            Console.WriteLine(
                $"{SleepingDevice.Computing} {holding} {StoreCalls.Values.Sum()} {StoreCalls.GetValueOrDefault("state")}"
            );
        }
    }

    private static Task CountAsync(string operation, string key)
    {
        var kind = key.StartsWith(Keys.States, StringComparison.Ordinal) ? "state" : "other";
        StoreCalls.AddOrUpdate(kind, 1, (_, calls) => calls + 1);
        return Task.CompletedTask;
    }
}
