using Ddram.Tests.Metrics;
using Ddram.Tests.ModelJobs;

namespace Ddram.Tests.Cluster;

public sealed class ConditionsClusterTests(SharedServers servers)
{
    [Fact]
    public async Task A_worker_gets_the_conditions_and_a_flows_sampler_through_the_store()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        ConditionedModels.WriteTo(cluster.User.Folder);

        // The model's answer is the same at every level, so any sound solver ends there.
        var job = await cluster.SubmitAsync(
            coordinator,
            "{model: hinted.onnx, conditions: rows.npz, seeds: 2-6, chunkSize: 2, "
                + "sampler: {solver: heun, process: flow, shift: 3, steps: 3}}"
        );
        await job.Client.ExitsWithAsync(0);

        Close.Equal(ConditionedModels.Samples, cluster.User.Array("samples.npy", job.Folder).ToDoubles(), 1e-2);
    }

    [Fact]
    public async Task A_workers_doubt_of_a_convention_reaches_the_client()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        cluster.User.Folder.Write("flow.onnx", ConventionCheckTests.ExactFlow());

        var job = await cluster.SubmitAsync(
            coordinator,
            "{model: {network: flow.onnx, predicts: flow, time: {noise: 1, data: 0}, size: 4}, seeds: 0-3}"
        );
        await job.Client.ExitsWithAsync(0);

        Assert.Contains("convention looks wrong", job.Client.Error);
        Assert.Contains("convention looks wrong", cluster.User.Result(job.Folder).GetProperty("warnings").ToString());
    }
}
