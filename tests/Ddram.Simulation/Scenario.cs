using Ddram.Coordinator;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Simulation;

/// <summary>
/// One seed's story. For three minutes users act at random while faults strike. Then the faults stop, and every job
/// must end by itself and give the faultless result.
/// </summary>
internal sealed class Scenario(World world, IReadOnlyList<FaultlessResult> expected)
{
    private const int Actions = 40;
    private const int Mishaps = 8;
    private const int RoundsToFinish = 6;

    private static readonly TimeSpan Storm = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    // Longer than any delay, freeze or outage that the storm may have begun.
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(70);

    private readonly StoreWatch _watch = new(world, expected);

    public static async Task<List<FaultlessResult>> FaultlessResultsAsync()
    {
        List<FaultlessResult> results = [];
        foreach (var job in TestJob.All)
        {
            var world = new World(seed: 0, printsEvents: false);
            using var cluster = new Cluster(world);
            cluster.AddCoordinator();
            cluster.AddWorker();
            var finishing = FinishAsync(world, cluster.LiveHosts[0], job);
            await world.RunUntilAsync(() => finishing.IsCompleted, Patience);
            var (id, digest) = await finishing.WaitAsync(TimeSpan.Zero);
            var objects = cluster.Blobs.Under(Keys.Chunks).Concat(cluster.Blobs.Under(Keys.Files));
            results.Add(new FaultlessResult(job, id, digest, objects.Select(blob => blob.Entry.Key).ToHashSet()));
        }

        return results;
    }

    public async Task RunAsync()
    {
        using var cluster = new Cluster(world);
        cluster.Blobs.Changing += _watch.Check;
        Begin(cluster);
        await world.RunUntilAsync(() => false, Storm);

        world.Harshness = 0;
        world.Log("the faults stop");
        CutOffTheLeaderForGood(cluster);
        await world.RunUntilAsync(() => false, Calm);
        world.Require(await world.RunUntilAsync(() => !_watch.AnyJobIsActive, Patience), "a job never ended");

        var checking = Task.WhenAll(expected.Select(result => CheckFinishesAsync(cluster, result)));
        world.Require(
            await world.RunUntilAsync(() => checking.IsCompleted, Patience),
            "a job that was sent again never ended"
        );
        world.Require(
            checking.Exception is null,
            $"with no faults, a job met an error: {checking.Exception?.InnerException}"
        );
    }

    /// <summary>
    /// Sends a job and waits for its result. It is sent again if it was cancelled, or lost its attempts to deaths.
    /// </summary>
    private static async Task<(string Id, string Digest)> FinishAsync(World world, Host host, TestJob job)
    {
        var coordinator = host.Coordinator!;
        var user = new User(world, coordinator);
        for (var round = 0; round < RoundsToFinish; round++)
        {
            var id = await user.SubmitAsync(job);
            while ((await coordinator.StatusAsync(id, CancellationToken.None)).State == JobPhase.Active)
            {
                await host.Machine.WaitAsync(TimeSpan.FromSeconds(5));
            }

            if (await user.DownloadAsync(id) is { } digest)
            {
                return (id, digest);
            }
        }

        throw new InvalidOperationException($"The job {job.Name} was not done in {RoundsToFinish} rounds.");
    }

    private static bool ReachesTheStore(Host host) => host.Machine.CutOffUntil < DateTimeOffset.MaxValue;

    private void Begin(Cluster cluster)
    {
        world.Harshness = world.OneOf([0.1, 0.3, 1, 3]);

        if (world.Chance(0.5))
        {
            world.Count("stores whose versions are hashes");
            cluster.Blobs.VersionsFollowContent = true;
        }

        // Uploads that are old enough for the collector.
        foreach (var job in TestJob.All)
        {
            cluster.Blobs.Put(Keys.File(job.ModelHash), job.Model, world.Now - (2 * Reservations.Grace));
        }

        // Of two coordinators that start at the same moment, a random id would decide which leads.
        Repeat(1 + world.Below(2), () => world.After(world.UpTo(1), cluster.AddCoordinator));
        Repeat(1 + world.Below(3), cluster.AddWorker);
        Repeat(Mishaps, () => world.After(world.UpTo(Storm.TotalSeconds), () => Harm(cluster)));
        Repeat(Actions / 2, () =>
        {
            // Actions come in pairs, so that they often race.
            var start = world.UpTo(Storm.TotalSeconds - 1);
            Repeat(2, () => world.After(start + world.UpTo(0.5), () => _ = ActAsync(cluster)));
        });

        static void Repeat(int times, Action action) => Enumerable.Range(0, times).ToList().ForEach(_ => action());
    }

    private void Harm(Cluster cluster)
    {
        if (cluster.LiveHosts is not { Count: > 0 } hosts)
        {
            return;
        }

        var host = world.OneOf(hosts);
        var (name, strike) = world.OneOf<(string, Action)>([
            ("kills", host.Machine.Die),
            ("orderly stops", () => _ = StopAsync(host)),
            ("freezes", () => host.Machine.Freeze(world.UpTo(40))),
            ("store outages", () => host.Machine.CutOffUntil = world.Now + world.UpTo(40)),
            ("full stores", () => cluster.Blobs.FullUntil = world.Now + world.UpTo(40)),
            ("evictions", () => Evict(host)),
            ("broker restarts", () => cluster.Broker.Restart(losesQueue: world.Chance(0.5))),
            ("damaged objects", () => Damage(cluster.Blobs)),
        ]);
        world.Count(name);
        strike();
    }

    private static async Task StopAsync(Host host)
    {
        foreach (var service in host.Services.GetServices<IHostedService>().OfType<IHostedLifecycleService>())
        {
            await service.StoppingAsync(CancellationToken.None);
        }

        host.Machine.Die();
    }

    /// <summary>The host is told to stop, and is killed before it has had the time.</summary>
    private void Evict(Host host)
    {
        _ = StopAsync(host);
        world.After(world.UpTo(1), host.Machine.Die);
    }

    private void Damage(Blobs blobs)
    {
        if (blobs.Under(Keys.Chunks) is { Count: > 0 } chunks)
        {
            var key = world.OneOf(chunks).Entry.Key;
            world.Log($"{key} is damaged");
            blobs.Put(key, StoreWatch.Damage, world.Now);
        }
    }

    /// <summary>
    /// A sound coordinator must take over from one that keeps the broker and never gets the store back.
    /// </summary>
    private void CutOffTheLeaderForGood(Cluster cluster)
    {
        var coordinators = cluster.LiveHosts.FindAll(host => host.Coordinator is not null);
        if (coordinators.Count > 1 && world.Chance(0.5))
        {
            world.Count("leaders cut off for good");
            coordinators[0].Machine.CutOffUntil = DateTimeOffset.MaxValue;
        }
    }

    private async Task ActAsync(Cluster cluster)
    {
        if (cluster.LiveHosts.FindAll(host => host.Coordinator is not null) is not { Count: > 0 } hosts)
        {
            return;
        }

        var host = world.OneOf(hosts);
        var job = world.OneOf(expected);
        var action = world.OneOf([
            "submit",
            "submit",
            "submit",
            "download",
            "download",
            "download",
            "cancel",
            "delete",
            "gc",
        ]);
        world.Log($"a user asks {host.Machine.Name} to {action}, for {job.Id}");
        world.Count(action);
        try
        {
            await DoAsync(action, host.Coordinator!, job);
        }
        catch (Exception error) when (error is IOException or UnknownJobException)
        {
            // The user is told of a passing fault, or that the job has been deleted.
            world.Log($"the {action} of {job.Id} fails: {error.Message}");
        }
        catch (Exception error)
        {
            world.Require(!host.Machine.IsAlive, $"a user's {action} met {error.GetType().Name}: {error.Message}");
        }
    }

    private async Task DoAsync(string action, ICoordinator coordinator, FaultlessResult job)
    {
        var user = new User(world, coordinator);
        switch (action)
        {
            case "submit":
                await user.SubmitAsync(job.Job);
                break;

            case "download":
                CheckResult(job, await user.DownloadAsync(job.Id));
                break;

            case "cancel":
                await coordinator.CancelAsync(job.Id, CancellationToken.None);
                break;

            case "delete":
                await coordinator.DeleteAsync(job.Id, CancellationToken.None);
                break;

            default:
                _watch.CollectionStart.Value = world.Now;
                await coordinator.CollectGarbageAsync(CancellationToken.None);
                break;
        }
    }

    private async Task CheckFinishesAsync(Cluster cluster, FaultlessResult job)
    {
        var host = cluster.LiveHosts.First(host => host.Coordinator is not null && ReachesTheStore(host));
        var (_, digest) = await FinishAsync(world, host, job.Job);
        CheckResult(job, digest);
    }

    private void CheckResult(FaultlessResult job, string? digest)
    {
        if (digest is not null)
        {
            world.Count("results checked");
            world.Require(digest == job.Digest, $"the job {job.Id} gave {digest}, and not {job.Digest}");
        }
    }
}
