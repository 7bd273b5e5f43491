using System.Security.Cryptography;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Storage;

/// <summary>What every kind of store must do.</summary>
public abstract class StoreTests : IAsyncLifetime
{
    private IStore _store = null!;

    private protected TempFolder Folder { get; } = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync() => _store = await OpenAsync();

    public ValueTask DisposeAsync()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
        return default;
    }

    [Fact]
    public async Task An_object_that_was_touched_since_it_was_listed_is_not_deleted()
    {
        await _store.CreateAsync("v1/files/a", [1, 2], Cancellation);
        var listed = await _store.ListAsync("v1/files/", Cancellation).SingleAsync(Cancellation);

        // A file's time may count in ticks of several milliseconds.
        await Task.Delay(20, Cancellation);
        await _store.TouchAsync(listed.Key, Cancellation);
        Assert.False(await _store.DeleteVersionAsync(listed.Key, listed.Version, Cancellation));

        var touched = await _store.ReadAsync(listed.Key, Cancellation);
        Assert.Equal([1, 2], touched!.Value);
        Assert.True(await _store.DeleteVersionAsync(listed.Key, touched.Version, Cancellation));
        await _store.TouchAsync(listed.Key, Cancellation);
        Assert.Null(await _store.FindAsync(listed.Key, Cancellation));
    }

    [Theory]
    [InlineData(new byte[] { 1, 2, 3, 4 }, new byte[] { 1, 2, 3 })]
    [InlineData(new byte[] { 1 }, new byte[] { 1 })]
    [InlineData(new byte[0], new byte[0])]
    public async Task The_start_of_an_object_is_read_by_itself(byte[] content, byte[] start)
    {
        Assert.Null(await _store.ReadStartAsync("a/b", 3, Cancellation));

        await _store.CreateAsync("a/b", content, Cancellation);

        Assert.Equal(start, await _store.ReadStartAsync("a/b", 3, Cancellation));
    }

    [Fact]
    public async Task A_new_store_holds_nothing()
    {
        Assert.Null(await _store.FindAsync("a/b", Cancellation));
        Assert.Null(await _store.ReadAsync("a/b", Cancellation));
        Assert.Null(await _store.OpenAsync("a/b", fresh: false, Cancellation));
        Assert.Empty(await ListAsync("a/"));
        Assert.False(await _store.ReplaceAsync("a/b", [1], "0x1", Cancellation));
        await _store.DeleteAsync("a/b", Cancellation);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    [InlineData(17 << 20)]
    public async Task An_object_comes_back_whole_with_one_version_however_it_is_asked_for(int size)
    {
        var content = Noise(size, seed: 1);

        Assert.True(await _store.CreateAsync("a/b", content, Cancellation));

        var read = await _store.ReadAsync("a/b", Cancellation);
        await using var opened = await _store.OpenAsync("a/b", fresh: false, Cancellation);
        var found = await _store.FindAsync("a/b", Cancellation);
        var listed = await ListAsync("a/");
        Assert.Equal(SHA256.HashData(content), SHA256.HashData(read!.Value));
        Assert.Equal(SHA256.HashData(content), SHA256.HashData(opened!));
        Assert.All([found!, Assert.Single(listed)], entry =>
            Assert.Equal(("a/b", size, read.Version), (entry.Key, entry.Size, entry.Version))
        );
    }

    [Theory]
    [InlineData(12, 100)]
    [InlineData(3, 9 << 20)]
    public async Task Of_racing_creates_exactly_one_wins_and_its_bytes_are_stored(int writers, int size)
    {
        var won = await Task.WhenAll(
            Enumerable
                .Range(0, writers)
                .Select(writer => Task.Run(() => _store.CreateAsync("a/b", Noise(size, writer), Cancellation)))
        );

        var winner = Assert.Single(won.Index(), writer => writer.Item).Index;
        var stored = await _store.ReadAsync("a/b", Cancellation);
        Assert.Equal(SHA256.HashData(Noise(size, winner)), SHA256.HashData(stored!.Value));
    }

    [Fact]
    public async Task A_version_serves_one_replacement_even_by_the_same_bytes()
    {
        await _store.CreateAsync("a/b", [1], Cancellation);
        var version = await VersionAsync("a/b");

        var won = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(_ => Task.Run(() => _store.ReplaceAsync("a/b", [1], version, Cancellation)))
        );

        Assert.Single(won, true);
        Assert.False(await _store.ReplaceAsync("a/b", [2], version, Cancellation));
        Assert.Equal([1], (await _store.ReadAsync("a/b", Cancellation))!.Value);
    }

    [Fact]
    public async Task A_deleted_object_cannot_be_replaced_and_can_be_made_anew()
    {
        await _store.CreateAsync("a/b", [1], Cancellation);
        await using var cached = await _store.OpenAsync("a/b", fresh: false, Cancellation);
        var version = await VersionAsync("a/b");

        await _store.DeleteAsync("a/b", Cancellation);

        Assert.False(await _store.ReplaceAsync("a/b", [2], version, Cancellation));
        Assert.True(await _store.CreateAsync("a/b", [3], Cancellation));
        await using var fresh = await _store.OpenAsync("a/b", fresh: true, Cancellation);
        Assert.Equal(3, fresh!.ReadByte());
    }

    [Fact]
    public async Task A_listing_holds_a_folder_at_every_depth_and_not_its_namesakes()
    {
        foreach (var key in new[] { "a/1/x", "a/1/deep/y", "a/10/x", "b/1/x" })
        {
            await _store.CreateAsync(key, [1], Cancellation);
        }

        var listed = await ListAsync("a/1/");
        Assert.Equal(["a/1/deep/y", "a/1/x"], listed.Select(entry => entry.Key).Order(StringComparer.Ordinal));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_listing_goes_on_past_the_5000_objects_of_a_page()
    {
        const int Count = 5_001;
        await Parallel.ForAsync(0, Count, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (index, token) =>
            await _store.CreateAsync($"a/{index}", [1], token)
        );

        var listed = await ListAsync("a/");
        Assert.Equal(
            Enumerable.Range(0, Count).Select(index => $"a/{index}").Order(StringComparer.Ordinal),
            listed.Select(entry => entry.Key).Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("../a")]
    [InlineData("a/../../b")]
    [InlineData("/a")]
    [InlineData(@"a\b")]
    [InlineData("c:/a")]
    [InlineData("a/%2e%2e/b")]
    [InlineData("a?comp=list")]
    [InlineData("a\n")]
    public async Task A_key_that_could_lead_elsewhere_is_refused(string key)
    {
        Func<Task>[] calls =
        [
            () => _store.FindAsync(key, Cancellation),
            () => _store.ReadAsync(key, Cancellation),
            () => _store.OpenAsync(key, fresh: false, Cancellation),
            () => ListAsync(key),
            () => _store.CreateAsync(key, [1], Cancellation),
            () => _store.ReplaceAsync(key, [1], "0x1", Cancellation),
            () => _store.DeleteAsync(key, Cancellation),
        ];

        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<ArgumentException>(call));
    }

    private protected abstract Task<IStore> OpenAsync();

    private static byte[] Noise(int size, int seed)
    {
        var bytes = new byte[size];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    private async Task<string> VersionAsync(string key)
    {
        var entry = await _store.FindAsync(key, Cancellation);
        return entry!.Version;
    }

    private async Task<List<StoreEntry>> ListAsync(string folder) =>
        await _store.ListAsync(folder, Cancellation).ToListAsync(Cancellation);
}
