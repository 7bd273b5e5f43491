using Ddram.Shared.Storage;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Storage;

public sealed class FileCacheTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<string> _downloads = [];

    private FileCache Cache => new(_folder.Root, capacity: 250);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Past_its_size_the_file_used_longest_ago_goes()
    {
        foreach (var key in new[] { "a", "b", "a", "c", "a" })
        {
            await UseAsync(key, size: 100);
        }

        Assert.Equal(["a", "b", "c"], _downloads);
        Assert.Equal(["a", "c"], _folder.Files("files"));
    }

    [Fact]
    public async Task A_file_larger_than_the_cache_is_served_and_goes_with_the_next()
    {
        await UseAsync("large", size: 1000);
        await UseAsync("small", size: 100);

        Assert.Equal(["small"], _folder.Files("files"));
    }

    [Fact]
    public async Task A_download_that_breaks_off_leaves_nothing()
    {
        static Task<bool> BreakOff(string path)
        {
            File.WriteAllBytes(path, [1]);
            throw new IOException("cut off");
        }

        await Assert.ThrowsAsync<IOException>(() => Cache.OpenAsync("a", fresh: false, BreakOff));

        Assert.Empty(_folder.Files("files"));
    }

    private async Task UseAsync(string key, int size)
    {
        await using var stream = await Cache.OpenAsync(key, fresh: false, async path =>
        {
            _downloads.Add(key);
            await File.WriteAllBytesAsync(path, new byte[size]);
            return true;
        });
        Assert.Equal(size, stream!.Length);
    }
}
