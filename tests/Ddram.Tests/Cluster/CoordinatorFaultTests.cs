using Ddram.Shared.Storage;

namespace Ddram.Tests.Cluster;

public sealed class CoordinatorFaultTests(SharedServers servers)
{
    [Fact]
    public async Task A_waiting_client_and_its_job_outlast_a_coordinator_killed_during_dispatch()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick, stored: 0);

        coordinator.Process.Kill();
        await worker.Process.SignalAsync("CONT");
        await job.Client.UntilAsync(() =>
            job.Client.Error.Contains("Waiting for the coordinator", StringComparison.Ordinal)
        );
        Assert.InRange((await cluster.StoredAsync()).Length, 0, TestJobs.Chunks - 1);
        await cluster.CoordinatorAsync(coordinator.Url);

        await cluster.EndsAsRunDoesAsync(job);
    }

    [Fact]
    public async Task Hosts_killed_during_scoring_cost_no_sample()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();

        // Only scoring reads features.
        var reads = 0;
        var halfScored = cluster.ToStore.HoldAsync(request =>
            request.StartsWith("GET", StringComparison.Ordinal)
            && request.Contains(".identity ", StringComparison.Ordinal)
            && ++reads == TestJobs.Chunks / 2
        );
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        await job.Client.UntilAsync(() => halfScored.IsCompleted);
        await coordinator.Process.SignalAsync("KILL");
        await worker.Process.SignalAsync("KILL");
        Assert.False(
            await cluster
                .Container.GetBlobClient(Keys.Results(job.Id) + 0)
                .ExistsAsync(TestContext.Current.CancellationToken)
        );
        await cluster.CoordinatorAsync(coordinator.Url);
        var successor = await cluster.WorkerAsync();

        await cluster.EndsAsRunDoesAsync(job);
        Assert.Equal(0, await TestCluster.MetricAsync(successor, "ddram_samples_total"));
    }

    [Fact]
    public async Task A_leader_that_loses_the_store_but_not_the_broker_yields()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        await cluster.CoordinatorAsync();
        using var othersRoute = cluster.RerouteStore();
        var (junior, _) = await cluster.BothAsync();

        cluster.ToStore.Cut();

        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(junior, TestJobs.Quick));
    }

    [Fact]
    public async Task Two_coordinators_give_one_result_also_when_both_have_dispatched()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var elder = await cluster.CoordinatorAsync();
        var junior = await cluster.CoordinatorAsync();
        Submission[] jobs =
        [
            await cluster.SubmitAsync(junior, TestJobs.Quick),
            await cluster.SubmitAsync(elder, TestJobs.Quick),
        ];
        await TestCluster.UntilMetricAsync(elder, "ddram_chunks_in_flight", "", sent => sent > 0);

        // The junior takes over from a silent elder, which on waking still takes itself for the leader.
        await elder.Process.SignalAsync("STOP");
        await TestCluster.UntilMetricAsync(junior, "ddram_chunks_in_flight", "", sent => sent > 0);
        await elder.Process.SignalAsync("CONT");
        await cluster.WorkerAsync();

        Assert.Equal(jobs[0].Id, jobs[1].Id);
        await cluster.EndsAsRunDoesAsync(jobs[0]);
        await cluster.EndsAsRunDoesAsync(jobs[1]);
    }
}
