using Ddram.Coordinator.Web;
using Ddram.Metrics;
using Ddram.Tests.Cli;
using Ddram.Tests.Metrics;

namespace Ddram.Tests.Cluster;

public sealed class ScoringTests(SharedServers servers)
{
    [Fact]
    public async Task Workers_score_given_images_and_the_coordinator_reads_no_features()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var folder = cluster.User.Folder;
        folder.Write("pixels.onnx", TestPictures.Extractor);
        var real = TestPictures.StatisticsOf(folder.WritePictures("real", 40, seed: 3));
        float[][] sets = [folder.WritePictures("a", 60), folder.WritePictures("b", 70, seed: 2)];

        // No fault is meant here. A host that merely stalls must not have its scoring sent to another.
        cluster.Settings["Ddram__LostAfter"] = "01:00:00";

        // Only the coordinator reaches the store through this relay.
        var chunksRead = cluster.ToStore.HoldAsync(request =>
            request.StartsWith("GET", StringComparison.Ordinal)
            && request.Contains("/v1/chunks/", StringComparison.Ordinal)
        );
        var coordinator = await cluster.CoordinatorAsync();
        using var workersRoute = cluster.RerouteStore();
        var workers = await Task.WhenAll(cluster.WorkerAsync(), cluster.WorkerAsync());
        var job = await cluster.SubmitAsync(
            coordinator,
            "{images: [a, b], chunkSize: 16, metrics: {extractor: pixels.onnx, reference: real}}"
        );
        await job.Client.UntilAsync(() =>
            chunksRead.IsCompleted || job.Client.Output.Contains("report", StringComparison.Ordinal)
        );

        Assert.False(chunksRead.IsCompleted);
        await job.Client.ExitsWithAsync(0);
        double[] expected = [.. sets.Select(rows => Frechet.Distance(TestPictures.StatisticsOf(rows), real))];
        Close.Equal(expected, cluster.User.Distances(job.Folder), 1e-6);
        var scored = await Task.WhenAll(
            workers.Select(worker => TestCluster.MetricAsync(worker, "ddram_reduction_seconds_count"))
        );
        Assert.Equal(3, scored.Sum());
    }

    [Fact]
    public async Task Workers_read_and_crop_shards_as_one_machine_does()
    {
        var sets = Repository.Data("data-sets");
        var text = $$"""
            images: ['{{sets}}/tars', '{{sets}}/hub/data/train-*.parquet', '{{sets}}/saved/train']
            metrics: {extractor: identity, reference: '{{sets}}/photos', crop: 2}
            chunkSize: 8
            """;
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        await cluster.WorkerAsync();

        var job = await cluster.SubmitAsync(coordinator, text);
        await cluster.User.RunAsync(text, output: "alone");
        await job.Client.ExitsWithAsync(0);

        var alone = cluster.User.Distances("alone")[0];
        Close.Equal([alone, alone, alone], cluster.User.Distances(job.Folder), 1e-6);
    }
}
