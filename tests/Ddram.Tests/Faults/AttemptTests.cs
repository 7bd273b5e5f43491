using System.Text.Json;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;
using Ddram.Tests.Devices;
using Ddram.Tests.Models;
using Ddram.Tests.Services;
using Ddram.Worker.Compute;
using Ddram.Worker.Work;

namespace Ddram.Tests.Faults;

/// <summary>Only an item's own deaths and errors count against it, and they end only its own run.</summary>
public sealed class AttemptTests : IDisposable
{
    private readonly RunFixture _user = new();
    private readonly List<DdramProcess> _processes = [];

    public void Dispose()
    {
        _processes.ForEach(process => process.Dispose());
        _user.Dispose();
    }

    [Fact]
    public async Task Processes_that_cannot_lock_files_do_not_take_each_other_for_dead()
    {
        _user.Folder.Write("job.yaml", TestJobs.Endless);
        HashSet<string?> workers = [null];

        for (var number = 0; number <= Attempts.Limit; number++)
        {
            var run = Start(["run", "job.yaml"], "DOTNET_SYSTEM_IO_DISABLEFILELOCKING", "1");
            await run.UntilAsync(() => !workers.Contains(LastWorker()));
            workers.Add(LastWorker());
        }

        Assert.DoesNotContain(_user.Folder.Files("store/v1/jobs"), file => file.Contains("/failures/"));
    }

    [Fact]
    public async Task Serve_goes_on_for_its_drain_timeout_and_being_killed_then_costs_no_attempt()
    {
        var url = $"http://127.0.0.1:{Loopback.FreePort()}";
        var serve = Start(["serve", "--urls", url], "Ddram__DrainTimeout", "00:07:00");
        await serve.UntilAsync(() => serve.Error.Contains("Serving at", StringComparison.Ordinal));
        _user.Folder.Write("job.yaml", TestJobs.Endless);
        await DdramProcess.RunAsync(_user.Folder.Root, 0, "submit", "job.yaml", "--to", url);
        await serve.UntilAsync(() => LastWorker() is not null);

        serve.Signal("TERM");

        await serve.UntilAsync(() => serve.Error.Contains("may go on for up to 00:07:00", StringComparison.Ordinal));
        await serve.UntilAsync(() => LastWorker() is null);
        Assert.True(await Loopback.AnswersOkAsync($"{url}/health/live"));
    }

    [Fact]
    public async Task A_model_that_does_not_fit_fails_its_own_run_of_a_local_sweep()
    {
        // It asks for petabytes, and only once it has its input.
        var huge = TestModels.Denoiser([3], (x, _) =>
        {
            var copies = x.Graph.Node("Expand", [x.Reshape(-1, 3, 1), x.Graph.Integers(1, 1, 1L << 48)]);
            return copies.Sum(axis: 2, keep: false);
        });
        _user.Folder.Write("huge.onnx", huge);

        var (_, error) = await _user.RunAsync(
            "{model: [huge.onnx, mixture.json], seeds: 0-3, sampler: {nfe: 2}}",
            exitCode: 1
        );

        Assert.Matches("begun 4 times.*alloc", error);
        Assert.Equal([0, 4], _user.Runs().Select(run => run.GetProperty("count").GetInt32()));
    }

    [Fact]
    public async Task Chunks_that_have_died_twice_compute_one_at_a_time()
    {
        var store = _user.Folder["store"];
        string id;
        await using (var idle = await InProcessHost.StartAsync(store, hasWorker: false))
        {
            id = await idle.SubmitAsync("{model: 'builtin:gaussian-4', seeds: 0-15, chunkSize: 8, sampler: {nfe: 2}}");
        }

        foreach (var chunk in new[] { "0", "1" })
        {
            _user.Folder.Write(
                $"store/{Keys.Attempt(id, round: 1, series: 0, chunk)}",
                """{"count": 2, "worker": "dead"}"""
            );
        }

        // Each device gives the other the time to begin as well.
        var computing = 0;
        var hadCompany = false;
        void WaitForCompany()
        {
            Interlocked.Increment(ref computing);
            hadCompany |= SpinWait.SpinUntil(() => Volatile.Read(ref computing) > 1, TimeSpan.FromSeconds(0.5));
            Interlocked.Decrement(ref computing);
        }

        TestDevice Waiting(string name) => new(name) { BeforeWork = WaitForCompany };
        await using var host = await InProcessHost.StartAsync(store, new ChosenDevices([Waiting("a"), Waiting("b")]));

        Assert.Equal(JobPhase.Done, (await host.UntilEndedAsync(id)).State);
        Assert.False(hadCompany);
    }

    private DdramProcess Start(string[] command, string variable, string value)
    {
        var process = new DdramProcess(
            _user.Folder.Root,
            [.. command, "--store", "store", "--device", "cpu"],
            new Dictionary<string, string> { [variable] = value, ["DOTNET_PROCESSOR_COUNT"] = "1" }
        );
        _processes.Add(process);
        return process;
    }

    /// <summary>Who last began the job's only chunk. Null if no attempt is counted.</summary>
    private string? LastWorker()
    {
        try
        {
            var record = _user.Folder.Files("store/v1/jobs").SingleOrDefault(file => file.Contains("/attempts/"));
            return record is null
                ? null
                : $"{JsonElement.Parse(_user.Folder.Read($"store/v1/jobs/{record}")).GetProperty("worker")}";
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
