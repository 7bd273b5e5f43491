using System.Collections.Concurrent;
using System.Text.Json;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;
using Ddram.Tests.Faults;
using Ddram.Tests.Services;

namespace Ddram.Tests.Cluster;

/// <summary>The earlier releases, each built once from this repository's history.</summary>
public sealed class EarlierReleases : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ConcurrentDictionary<string, Lazy<Task<string>>> _built = [];

    public Task<string> FolderAsync(string release) =>
        _built.GetOrAdd(release, new Lazy<Task<string>>(() => BuildAsync(release))).Value;

    public void Dispose() => _folder.Dispose();

    private async Task<string> BuildAsync(string release)
    {
        using var build = new ChildProcess(Repository.File("tools/build-release.sh"), [release, _folder[release]]);
        Assert.True(await build.ExitAsync(TimeSpan.FromMinutes(10)) == 0, build.Log);
        return _folder[release];
    }
}

[Trait("Speed", "Slow")]
public sealed class RollingUpgradeTests(SharedServers servers, EarlierReleases releases)
    : IClassFixture<EarlierReleases>
{
    private const string OldJob = """
        model: mixture.json
        seeds: 0-2047
        chunkSize: 32
        save: npy
        sampler: {solver: [rmd, euler], nfe: 64}
        metrics: {extractor: identity, reference: exact}
        """;

    public static MatrixTheoryData<string, string> Orders =>
        new(
            ["0.1.0", "0.2.0"],
            [
                "old to new, workers first",
                "old to new, coordinator first",
                "new to old, workers first",
                "new to old, coordinator first",
            ]
        );

    [Theory]
    [MemberData(nameof(Orders))]
    public async Task Hosts_are_replaced_during_a_job_and_its_samples_are_those_of_one_machine(
        string release,
        string order
    )
    {
        var old = await releases.FolderAsync(release);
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
        await AssertAsOnOneMachineAsync(cluster, submission);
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
        cluster.Programs = await releases.FolderAsync("0.1.0");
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

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Old_and_new_workers_share_a_job(bool coordinatorIsOld)
    {
        var old = await releases.FolderAsync("0.2.0");
        using var cluster = await TestCluster.CreateAsync(servers);
        cluster.Programs = coordinatorIsOld ? old : null;
        var coordinator = await cluster.CoordinatorAsync();
        cluster.Programs = old;
        var oldWorker = await cluster.WorkerAsync();
        cluster.Programs = null;
        var newWorker = await cluster.WorkerAsync();

        var submission = await cluster.SubmitAsync(coordinator, OldJob);

        await submission.Client.ExitsWithAsync(0);
        await AssertAsOnOneMachineAsync(cluster, submission);
        Assert.True(await TestCluster.MetricAsync(oldWorker, "ddram_samples_total") > 0);
        Assert.True(await TestCluster.MetricAsync(newWorker, "ddram_samples_total") > 0);
    }

    [Fact]
    public async Task The_old_gc_spares_an_old_file_that_this_version_has_reserved()
    {
        var old = Path.Combine(await releases.FolderAsync("0.2.0"), "ddram.dll");
        using var store = new TempFolder();
        await using var host = await InProcessHost.StartAsync(store.Root, hasWorker: false);
        var files = host.Get<StoredFiles>();
        var wanted = await files.AddAsync(new MemoryStream([1]), TestContext.Current.CancellationToken);
        await files.AddAsync(new MemoryStream([2]), TestContext.Current.CancellationToken);
        foreach (var key in store.Files(Keys.Root))
        {
            File.SetLastWriteTimeUtc(store[Keys.Root + key], DateTime.UtcNow.AddDays(-1));
        }

        await files.TryReserveAsync(wanted, TestContext.Current.CancellationToken);
        await ChildProcess.RunAsync("dotnet", old, "gc", "--store", store.Root);

        Assert.Equal([wanted], store.Files(Keys.Files));
    }

    [Theory]
    [InlineData("0.1.0")]
    [InlineData("0.2.0")]
    public async Task An_old_client_runs_a_job_on_new_hosts(string release)
    {
        var client = Path.Combine(await releases.FolderAsync(release), "ddram.dll");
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

    private static async Task AssertAsOnOneMachineAsync(TestCluster cluster, Submission submission)
    {
        using var alone = new RunFixture();
        await alone.RunAsync(submission.Job);
        Assert.Equal(alone.Exported(), cluster.User.Exported(submission.Folder));
        Metrics.Close.Equal(alone.Distances(), cluster.User.Distances(submission.Folder), 1e-12);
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
