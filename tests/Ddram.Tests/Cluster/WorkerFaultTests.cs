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
            await TestCluster.UntilAsync($"attempt {attempt} has begun", async () =>
                await cluster.AttemptsAsync(fatal) is [var key]
                && JsonElement
                    .Parse((await cluster.Container.GetBlobClient(key).DownloadContentAsync()).Value.Content)
                    .GetProperty("count")
                    .GetInt32() == attempt
            );
            await worker.Process.SignalAsync("KILL");
        }

        await cluster.WorkerAsync();

        await fatal.Client.ExitsWithAsync(1);
        Assert.Contains("seeds 0-499999 was begun 4 times and never finished", fatal.Client.Error);
        Assert.Contains("chunkSize", fatal.Client.Error);
        await cluster.EndsAsRunDoesAsync(other);
    }
}
