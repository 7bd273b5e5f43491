using System.Text.Json;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Cluster;

/// <summary>Release 0.1.0, built once from this repository's history.</summary>
public sealed class FirstRelease : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Lazy<Task<string>> _built;

    public FirstRelease() => _built = new(BuildAsync);

    public Task<string> FolderAsync() => _built.Value;

    public void Dispose() => _folder.Dispose();

    private async Task<string> BuildAsync()
    {
        using var build = new ChildProcess(Repository.File("tools/build-release.sh"), ["0.1.0", _folder.Root]);
        Assert.True(await build.ExitAsync(TimeSpan.FromMinutes(10)) == 0, build.Log);
        return _folder.Root;
    }
}

[Trait("Speed", "Slow")]
public sealed class RollingUpgradeTests(SharedServers servers, FirstRelease release) : IClassFixture<FirstRelease>
{
    private const string OldJob = """
        model: mixture.json
        seeds: 0-2047
        chunkSize: 32
        save: npy
        sampler: {solver: [rmd, euler], nfe: 64}
        metrics: {extractor: identity, reference: exact}
        """;

    [Theory]
    [InlineData("old to new, workers first")]
    [InlineData("old to new, coordinator first")]
    [InlineData("new to old, workers first")]
    [InlineData("new to old, coordinator first")]
    public async Task Hosts_are_replaced_during_a_job_and_its_samples_are_those_of_one_machine(string order)
    {
        var old = await release.FolderAsync();
        var isUpgrade = order.StartsWith("old", StringComparison.Ordinal);
        using var cluster = await TestCluster.CreateAsync(servers);
        cluster.Programs = isUpgrade ? old : null;
        var (coordinator, worker) = await cluster.BothAsync();
        var submission = await cluster.SubmitAsync(coordinator, OldJob);

        await UntilMoreAreStoredAsync(cluster);
        cluster.Programs = isUpgrade ? null : old;
        Func<Task>[] steps =
        [
            () => ReplaceAsync(worker, cluster.WorkerAsync),
            () => ReplaceAsync(coordinator, () => cluster.CoordinatorAsync(coordinator.Url)),
        ];
        var inOrder = order.EndsWith("workers first", StringComparison.Ordinal) ? steps : [steps[1], steps[0]];
        await inOrder[0]();
        await UntilMoreAreStoredAsync(cluster);
        Assert.InRange((await cluster.StoredAsync()).Length, 1, 127);
        await inOrder[1]();

        await submission.Client.ExitsWithAsync(0);
        using var alone = new RunFixture();
        await alone.RunAsync(OldJob);
        Assert.Equal(alone.Exported(), cluster.User.Exported(submission.Folder));
        Metrics.Close.Equal(alone.Distances(), cluster.User.Distances(submission.Folder), 1e-12);
    }

    [Theory]
    [InlineData("nfe: 8")]
    [InlineData("solver: rmd-multistep, nfe: 8")]
    [InlineData("solver: dpmpp-2m, nfe: 8, clip: true")]
    [InlineData("solver: euler, nfe: 8, process: log")]
    public async Task A_job_that_needs_a_newer_worker_says_so_and_goes_on_when_one_joins(string sampler)
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        cluster.Programs = await release.FolderAsync();
        await cluster.WorkerAsync();
        var submission = await cluster.SubmitAsync(
            coordinator,
            $"{{model: mixture.json, seeds: 0-63, chunkSize: 16, save: npy, sampler: {{{sampler}}}}}"
        );

        await TestCluster.UntilAsync("the job says what it needs", async () =>
        {
            var status = await TestCluster.GetAsync<JsonElement>(coordinator, $"jobs/{submission.Id}");
            Assert.Equal("active", status.GetProperty("state").GetString());
            return status.TryGetProperty("trouble", out var trouble)
                && $"{trouble}".Contains("Upgrade", StringComparison.Ordinal);
        });
        cluster.Programs = null;
        await cluster.WorkerAsync();

        await cluster.EndsAsRunDoesAsync(submission);
    }

    [Fact]
    public async Task An_old_client_runs_a_job_on_new_hosts()
    {
        var client = Path.Combine(await release.FolderAsync(), "ddram.dll");
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, _) = await cluster.BothAsync();
        var folder = cluster.User.Folder;
        folder.Write("job.yaml", OldJob.Replace("0-2047", "0-127"));
        var environment = new Dictionary<string, string?>
        {
            ["DDRAM_TOKEN"] = cluster.Settings["Ddram__Token"],
            ["Ddram__CacheFolder"] = folder["cache"],
        };

        using var submit = new ChildProcess(
            "dotnet",
            [client, "submit", "job.yaml", "--to", coordinator.Url, "--out", "out"],
            environment,
            folder.Root
        );

        Assert.True(await submit.ExitAsync() == 0, submit.Log);
        Assert.Equal(2, cluster.User.Distances().Length);
    }

    private static async Task ReplaceAsync(HostProcess host, Func<Task<HostProcess>> start)
    {
        await host.Process.SignalAsync("TERM");
        await host.Process.ExitAsync();
        await start();
    }

    private static async Task UntilMoreAreStoredAsync(TestCluster cluster)
    {
        var before = (await cluster.StoredAsync()).Length;
        await TestCluster.UntilAsync("more chunks are stored", async () =>
            (await cluster.StoredAsync()).Length > before + 4
        );
    }
}
