using System.Text.Json;
using Ddram.Worker.Work;

namespace Ddram.Tests.Cluster;

public sealed class WorkerFaultTests(SharedServers servers)
{
    [Fact]
    public async Task The_chunk_of_a_killed_worker_is_made_by_another()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);

        await worker.Process.SignalAsync("KILL");
        await worker.Process.ExitAsync();
        Assert.Single(await cluster.StoredAsync());
        await cluster.WorkerAsync();

        await cluster.EndsAsRunDoesAsync(job);
    }

    [Fact]
    public async Task A_frozen_worker_is_passed_over_and_does_no_harm_when_it_thaws()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, frozen) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, frozen, TestJobs.Quick);

        var other = await cluster.WorkerAsync();
        await cluster.EndsAsRunDoesAsync(job);
        await other.Process.SignalAsync("KILL");
        await frozen.Process.SignalAsync("CONT");

        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(coordinator, TestJobs.Of(chunks: 2, steps: 4)));
        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(coordinator, TestJobs.Quick));
    }

    [Fact]
    public async Task A_worker_that_is_sent_SIGTERM_stores_its_chunk_and_leaves_the_rest()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var draining = new TaskCompletionSource();
        var begun = cluster.HoldChunkAsync(earlier: 0, until: draining.Task);
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        await job.Client.UntilAsync(() => begun.IsCompleted);

        await worker.Process.SignalAsync("TERM");
        await worker.Process.UntilLoggedAsync("Beginning no more work");
        Assert.Empty(await cluster.StoredAsync());
        draining.SetResult();

        Assert.Equal(0, await worker.Process.ExitAsync());
        Assert.Single(await cluster.StoredAsync());
        Assert.Empty(await cluster.AttemptsAsync(job));
        await cluster.WorkerAsync();
        await cluster.EndsAsRunDoesAsync(job);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_chunk_that_always_kills_its_worker_fails_its_run_while_another_job_finishes()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        var fatal = await cluster.SubmitAsync(coordinator, TestJobs.Endless);
        var other = await cluster.SubmitAsync(coordinator, TestJobs.Quick);

        // The test does what the kernel does to a worker that runs out of memory on this chunk.
        for (var attempt = 1; attempt <= Attempts.Limit; attempt++)
        {
            var worker = await cluster.WorkerAsync();
            await UntilCountedAsync(cluster, fatal, attempt);
            await worker.Process.SignalAsync("KILL");
        }

        await cluster.WorkerAsync();

        await fatal.Client.ExitsWithAsync(1);
        Assert.Contains("seeds 0-499999 was begun 4 times and never finished", fatal.Client.Error);
        Assert.Contains("chunkSize", fatal.Client.Error);
        await cluster.EndsAsRunDoesAsync(other);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Scoring_that_keeps_dying_beside_a_fatal_chunk_is_not_failed_with_it()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        var healthy = await cluster.SubmitAsync(coordinator, TestJobs.Of(chunks: 1, steps: 2));

        // Scoring is held at its reading of features, and so is still at work if the other chunk begins beside it.
        Task HoldScoringAsync(Task until) =>
            cluster.ToStore.HoldAsync(
                request =>
                    request.StartsWith("GET", StringComparison.Ordinal)
                    && request.Contains(".identity ", StringComparison.Ordinal),
                until
            );
        var scoring = HoldScoringAsync(until: Task.Delay(Timeout.Infinite, TestContext.Current.CancellationToken));
        var worker = await cluster.WorkerAsync();
        await healthy.Client.UntilAsync(() => scoring.IsCompleted);
        var fatal = await cluster.SubmitAsync(coordinator, TestJobs.Endless);
        await UntilCountedAsync(cluster, fatal, attempts: 1);

        for (var attempt = 2; attempt <= Attempts.Limit; attempt++)
        {
            worker.Process.Kill();
            var released = new TaskCompletionSource();
            scoring = HoldScoringAsync(released.Task);
            worker = await cluster.WorkerAsync();
            var fatalBegun = UntilCountedAsync(cluster, fatal, attempt);
            await Task.WhenAny(
                Task.WhenAll(fatalBegun, scoring),
                Task.Delay(5000, TestContext.Current.CancellationToken)
            );
            if (!fatalBegun.IsCompleted)
            {
                released.SetResult();
                await fatalBegun;
            }
        }

        worker.Process.Kill();
        _ = HoldScoringAsync(until: Task.CompletedTask);
        await cluster.WorkerAsync();
        await fatal.Client.ExitsWithAsync(1);
        await cluster.EndsAsRunDoesAsync(healthy);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Evictions_that_were_announced_cost_a_chunk_no_attempt()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Endless);

        for (var eviction = 0; eviction <= Attempts.Limit; eviction++)
        {
            var worker = await cluster.WorkerAsync();
            await UntilCountedAsync(cluster, job, attempts: 1);
            await worker.Process.SignalAsync("TERM");
            await TestCluster.UntilAsync("the attempt is taken off", async () =>
                await cluster.AttemptsAsync(job) is []
            );
            Assert.False(worker.Process.HasExited);
            worker.Process.Kill();
        }
    }

    /// <summary>For a job of one chunk.</summary>
    private static Task UntilCountedAsync(TestCluster cluster, Submission job, int attempts) =>
        TestCluster.UntilAsync($"attempt {attempts} has begun", async () =>
        {
            if (await cluster.AttemptsAsync(job) is not [var key])
            {
                return false;
            }

            var record = await cluster.Container.GetBlobClient(key).DownloadContentAsync();
            return JsonElement.Parse(record.Value.Content).GetProperty("count").GetInt32() == attempts;
        });
}
