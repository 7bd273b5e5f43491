using Ddram.Tests.Cli;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cluster;

public sealed class CheckpointJobTests(SharedServers servers)
{
    [Fact]
    public async Task A_checkpoint_inception_and_a_folder_of_images_give_the_distance_that_fid_calc_does()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        var user = cluster.User;
        user.Folder.Write("net.pkl", TestCheckpoints.Bytes("ddpmpp-edm"));
        user.Folder.Write("weights.pth", TestWeights.Bytes("inception"));
        user.Folder.WritePictures("data", 5);

        var job = await cluster.SubmitAsync(
            coordinator,
            "{model: net.pkl, seeds: 0-5, chunkSize: 4, sampler: {steps: 3}, metrics: {extractor: weights.pth, reference: data}}"
        );
        await job.Client.ExitsWithAsync(0);

        var (output, _) = await DdramProcess.RunAsync(
            user.Folder.Root,
            0,
            "fid",
            "calc",
            "--images",
            job.Folder,
            "--ref",
            "data",
            "--extractor",
            "weights.pth",
            "--device",
            "cpu",
            "--json"
        );
        var expected = System.Text.Json.JsonElement.Parse(output).GetProperty("frechet").GetDouble();
        Assert.True(expected > 0);
        Assert.Equal(expected, Assert.Single(user.Distances(job.Folder)), 1e-4 * expected);
        Assert.DoesNotContain("FID", job.Client.Output + user.Result(job.Folder).GetRawText());
    }
}
