using Ddram.Formats.Numpy;
using Ddram.Tests.ModelJobs;

namespace Ddram.Tests.Cluster;

public sealed class ModelSweepClusterTests(SharedServers servers)
{
    [Fact]
    public async Task A_sweep_of_guided_latent_models_gives_the_publishers_samples()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        var user = cluster.User;
        ModelJobUser.Copy(user.Folder, "families/edm2-latent-guide.pkl", "snapshots/9.pkl");
        ModelJobUser.Copy(user.Folder, "families/edm2-latent.pkl", "snapshots/10.pkl");
        ModelJobUser.Copy(user.Folder, "diffusers/vae", "vae");

        var job = await cluster.SubmitAsync(
            coordinator,
            """
            model: {network: snapshots/*.pkl, guide: snapshots/9.pkl, decoder: vae}
            seeds: 17-18
            class: 5
            sampler: {solver: heun, steps: 4, sigmaMin: 0.05, sigmaMax: 10, guidance: {scale: [1, 2]}}
            save: npy
            chunkSize: 1
            """
        );
        await job.Client.ExitsWithAsync(0);

        using var file = File.OpenRead(Repository.Data("families/edm2-decoded.npy"));
        var expected = Npy.Read(file).ToDoubles();
        double ErrorOf(int run)
        {
            var samples = user.Array("samples.npy", job.Folder, run).ToDoubles();
            return expected.Zip(samples, (want, got) => Math.Abs(want - got)).Max() / expected.Max(Math.Abs);
        }

        // The third run is the later snapshot without guidance, which is the job that the expected file is of.
        Assert.Equal([false, false, true, false], Enumerable.Range(0, 4).Select(run => ErrorOf(run) < 1e-3));
    }
}
