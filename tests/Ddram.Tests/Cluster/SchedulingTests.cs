using Ddram.Coordinator.Status;

namespace Ddram.Tests.Cluster;

public sealed class SchedulingTests(SharedServers servers)
{
    [Fact]
    public async Task A_cancelled_job_stops_in_mid_chunk_and_resumes_when_it_is_sent_again()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Lengthy);

        await cluster.FreezeInMidChunkAsync(worker, job);
        await cluster.Ddram(coordinator, "cancel", job.Id).ExitsWithAsync(0);
        await worker.Process.SignalAsync("CONT");

        await job.Client.ExitsWithAsync(1);
        Assert.Contains("cancelled", job.Client.Error);
        await TestCluster.UntilMetricAsync(worker, "ddram_worker_chunks_held", "", held => held == 0);
        Assert.Equal(TestJobs.ChunkSize, await TestCluster.MetricAsync(worker, "ddram_samples_total"));

        var again = await cluster.SubmitAsync(coordinator, TestJobs.Lengthy);
        await cluster.EndsAsRunDoesAsync(again);
        Assert.Equal(job.Id, again.Id);
        Assert.Contains("1 to make", again.Client.Error);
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
