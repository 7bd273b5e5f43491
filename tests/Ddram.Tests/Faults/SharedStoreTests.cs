using Ddram.Shared.Hosting;
using Ddram.Tests.Cli;
using Ddram.Worker.Work;

namespace Ddram.Tests.Faults;

public sealed class SharedStoreTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task A_claim_keeps_others_out_until_it_ends()
    {
        var claims = new WorkClaims(_user.Folder.Root, new HostSettings(), TimeProvider.System);

        await using (claims.TryTake("series", "one"))
        {
            Assert.Null(claims.TryTake("series", "one"));
            Assert.Null(claims.TryTake("series", "one"));
            await using var other = claims.TryTake("series", "two");
            Assert.NotNull(other);
        }

        Assert.Empty(_user.Folder.Files(".", "*.claim"));
    }

    [Fact]
    public async Task A_claim_that_is_not_renewed_is_passed_over_and_one_that_is_renewed_is_not()
    {
        var (slow, quick) = (
            new HostSettings { Heartbeat = TimeSpan.FromHours(1) },
            new HostSettings { Heartbeat = TimeSpan.FromMilliseconds(10) }
        );
        var claims = new WorkClaims(_user.Folder.Root, quick, TimeProvider.System);
        await using IAsyncDisposable? suspended = new WorkClaims(_user.Folder.Root, slow, TimeProvider.System).TryTake(
                "a",
                "chunk"
            ),
            alive = claims.TryTake("b", "chunk");
        var longAgo = DateTime.UtcNow - (2 * quick.LostAfter);
        Array.ForEach(_user.Folder.Files(".", "*.claim"), file =>
            File.SetLastWriteTimeUtc(_user.Folder[file], longAgo)
        );

        Assert.True(
            SpinWait.SpinUntil(
                () => File.GetLastWriteTimeUtc(_user.Folder["b-chunk.claim"]) > longAgo + quick.LostAfter,
                TimeSpan.FromMinutes(1)
            )
        );

        await using var takenOver = claims.TryTake("a", "chunk");
        Assert.NotNull(takenOver);
        Assert.Null(claims.TryTake("b", "chunk"));
    }

    [Fact]
    public async Task A_run_leaves_a_claimed_chunk_to_its_holder_and_outlives_gc_and_the_others_Ctrl_C()
    {
        const string Job = "{model: mixture.json, seeds: 0-29, chunkSize: 10}";
        using var undisturbed = new RunFixture();
        await undisturbed.RunAsync(Job);
        var chunk = new FileInfo(undisturbed.ChunkFiles()[0]);
        var claims = new WorkClaims(
            Directory.CreateDirectory(_user.Folder["store/ddram-scratch"]).FullName,
            new HostSettings(),
            TimeProvider.System
        );
        var claim = claims.TryTake(chunk.Directory!.Name, Path.GetFileNameWithoutExtension(chunk.Name))!;
        _user.Folder.Write("job.yaml", Job);
        using DdramProcess first = _user.Start(),
            second = _user.Start();
        await first.UntilAsync(() =>
            _user.ChunkFiles().Length >= 2
            && first.Error.Contains("to make", StringComparison.Ordinal)
            && second.Error.Contains("to make", StringComparison.Ordinal)
        );

        Assert.Contains(
            "in 0 objects",
            (await DdramProcess.RunAsync(_user.Folder.Root, 0, "gc", "--store", "store")).Output
        );
        first.Signal("INT");
        await first.ExitsWithAsync(130);
        Assert.Equal(2, _user.ChunkFiles().Length);
        await claim.DisposeAsync();

        await second.ExitsWithAsync(0);
        Assert.Equal(undisturbed.Exported(), _user.Exported());
    }

    [Fact]
    public async Task A_run_goes_on_to_later_chunks_however_many_are_claimed()
    {
        const string Job = "{model: mixture.json, seeds: 0-119, chunkSize: 10}";
        using var undisturbed = new RunFixture();
        await undisturbed.RunAsync(Job);
        var claims = new WorkClaims(
            Directory.CreateDirectory(_user.Folder["store/ddram-scratch"]).FullName,
            new HostSettings(),
            TimeProvider.System
        );
        var held = undisturbed
            .ChunkFiles()[..9]
            .Select(file => new FileInfo(file))
            .Select(chunk => claims.TryTake(chunk.Directory!.Name, Path.GetFileNameWithoutExtension(chunk.Name))!)
            .ToList();
        _user.Folder.Write("job.yaml", Job);

        using var run = _user.Start();
        await run.UntilAsync(() => _user.ChunkFiles().Length == 3);
        await Task.WhenAll(held.Select(claim => claim.DisposeAsync().AsTask()));

        await run.ExitsWithAsync(0);
        Assert.Equal(undisturbed.Exported(), _user.Exported());
    }
}
