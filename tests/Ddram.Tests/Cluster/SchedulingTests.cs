using Ddram.Coordinator.Status;

namespace Ddram.Tests.Cluster;

public sealed class SchedulingTests(SharedServers servers)
{
    [Fact]
    public async Task A_cancelled_job_stops_in_mid_chunk()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Endless);
        await TestCluster.UntilMetricAsync(worker, "ddram_denoiser_calls_total", "", calls => calls > 0);

        await cluster.Ddram(coordinator, "cancel", job.Id).ExitsWithAsync(0);

        await job.Client.ExitsWithAsync(1);
        Assert.Contains("cancelled", job.Client.Error);
        await TestCluster.UntilMetricAsync(worker, "ddram_worker_chunks_held", "", held => held == 0);
        Assert.Equal(0, await TestCluster.MetricAsync(worker, "ddram_samples_total"));
    }

    [Fact]
    public async Task A_cancelled_job_resumes_when_it_is_sent_again()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);
        await cluster.Ddram(coordinator, "cancel", job.Id).ExitsWithAsync(0);
        await job.Client.ExitsWithAsync(1);

        // The worker is still frozen, so the store has just the one chunk.
        var again = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        await worker.Process.SignalAsync("CONT");

        await cluster.EndsAsRunDoesAsync(again);
        Assert.Equal(job.Id, again.Id);
        Assert.Contains($"{TestJobs.Chunks - 1} to make", again.Client.Error);
    }

    [Fact]
    public async Task A_small_job_overtakes_a_large_one()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        var large = await cluster.SubmitAsync(coordinator, TestJobs.Of(chunks: 2_000, steps: 2_000));
        await TestCluster.UntilAsync("the large job is under way", async () =>
            (await cluster.StoredAsync()).Length > 0
        );

        var small = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        await small.Client.ExitsWithAsync(0);

        Assert.InRange(
            (await TestCluster.GetAsync<JobStatus>(coordinator, $"jobs/{large.Id}")).ChunksLeft,
            1_000,
            1_999
        );
        await cluster.Ddram(coordinator, "cancel", large.Id).ExitsWithAsync(0);
        await cluster.EndsAsRunDoesAsync(small);
    }
}
