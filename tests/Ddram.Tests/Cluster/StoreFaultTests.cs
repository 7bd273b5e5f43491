namespace Ddram.Tests.Cluster;

public sealed class StoreFaultTests(SharedServers servers)
{
    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_job_goes_on_after_the_store_is_unreachable_for_30_seconds()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);

        cluster.ToStore.Cut();
        await worker.Process.SignalAsync("CONT");
        await Task.Delay(TimeSpan.FromSeconds(30), TestContext.Current.CancellationToken);
        Assert.InRange((await cluster.StoredAsync()).Length, 1, TestJobs.Chunks - 1);
        Assert.True(await TestCluster.MetricAsync(worker, "ddram_store_retries_total") > 0);
        cluster.ToStore.Mend();

        await cluster.EndsAsRunDoesAsync(job);
    }

    [Fact]
    public async Task A_corrupted_chunk_is_noticed_and_made_again_before_scoring_and_before_download()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);

        // Scoring reads the features, and a download the samples.
        var samples = (await cluster.StoredAsync())[0];
        await FlipBitAsync(cluster, Path.ChangeExtension(samples, "identity"));
        await worker.Process.SignalAsync("CONT");

        await cluster.EndsAsRunDoesAsync(job);
        await TestCluster.UntilMetricAsync(coordinator, "ddram_chunks_resent_total", "damaged", runs => runs > 0);

        await FlipBitAsync(cluster, samples);
        var again = await cluster.SubmitAsync(coordinator, TestJobs.Quick);

        await cluster.EndsAsRunDoesAsync(again);
        Assert.Contains("It is being made again", again.Client.Error);
    }

    private static async Task FlipBitAsync(TestCluster cluster, string key)
    {
        var blob = cluster.Container.GetBlobClient(key);
        var bytes = (await blob.DownloadContentAsync()).Value.Content.ToArray();

        // The last value, just before the checksum.
        bytes[^36] ^= 1;
        await blob.UploadAsync(new BinaryData(bytes), overwrite: true);
    }
}
