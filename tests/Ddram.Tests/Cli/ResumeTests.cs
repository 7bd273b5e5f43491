namespace Ddram.Tests.Cli;

public sealed class ResumeTests : IDisposable
{
    private const string Job = """
        model: mixture.json
        seeds: 0-2999
        sampler: {solver: [rmd, euler], eta: 1, nfe: 100}
        metrics: [{extractor: identity, reference: exact}]
        chunkSize: 50
        """;

    private readonly RunFixture _user = new(),
        _undisturbed = new();

    public void Dispose()
    {
        _user.Dispose();
        _undisturbed.Dispose();
    }

    [Fact]
    public async Task After_each_kill_the_same_command_keeps_finished_chunks_and_ends_with_the_same_bytes()
    {
        _user.Folder.Write("job.yaml", Job);
        Func<bool>[] moments =
        [
            () => Directory.Exists(_user.Folder["store/v1"]),
            () => _user.ChunkFiles().Length >= 1,
            () => _user.ChunkFiles().Length >= 60,
            () => _user.ChunkFiles().Length == 120,
            () => Directory.Exists(_user.Folder["out/runs"]),
        ];
        HashSet<(string, DateTime)> finished = [];
        foreach (var moment in moments)
        {
            using var process = _user.Start();
            await process.UntilAsync(moment);
            process.Kill();
            finished.UnionWith(_user.Stamps());
        }

        await _user.RunAsync(Job);

        Assert.Superset(finished, _user.Stamps());
        await AssertAsIfUndisturbedAsync("out");
    }

    [Fact]
    public async Task Two_processes_on_one_store_give_the_bytes_of_one()
    {
        _user.Folder.Write("job.yaml", Job);
        using DdramProcess first = _user.Start("first"),
            second = _user.Start("second");

        await Task.WhenAll(first.ExitsWithAsync(0), second.ExitsWithAsync(0));

        await AssertAsIfUndisturbedAsync("first");
        Assert.Equal(_user.Exported("first"), _user.Exported("second"));
    }

    [Fact]
    public async Task Ctrl_C_exits_130_without_waiting_for_the_chunk_in_hand()
    {
        // One chunk, of hours.
        _user.Folder.Write(
            "job.yaml",
            "{model: builtin:fashion, seeds: 0-9999, sampler: {nfe: 2000}, chunkSize: 10000}"
        );
        using var process = _user.Start();
        await process.UntilAsync(() =>
            _user.Folder.Files("store/v1/jobs").Any(file => file.Contains("/attempts/", StringComparison.Ordinal))
        );

        process.Signal("INT");

        await process.ExitsWithAsync(130);
        Assert.Contains("Interrupted", process.Error);
        Assert.Empty(_user.ChunkFiles());
        Assert.False(File.Exists(_user.Folder["out/result.json"]));
    }

    private async Task AssertAsIfUndisturbedAsync(string output)
    {
        await _undisturbed.RunAsync(Job);
        Assert.Equal(4, _user.Exported(output).Length);
        Assert.Equal(_undisturbed.Exported(), _user.Exported(output));
        Assert.Equal(_undisturbed.Distances(), _user.Distances(output));
    }
}
