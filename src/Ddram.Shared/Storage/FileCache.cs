using System.Collections.Concurrent;
using Ddram.Formats.Archives;

namespace Ddram.Shared.Storage;

/// <summary>
/// Copies of large objects on this machine's disk. Past its size, those that were used longest ago go.
/// </summary>
internal sealed class FileCache(string cacheFolder, long capacity)
{
    private readonly string _folder = Path.Combine(cacheFolder, "files");
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _turns = [];

    /// <summary>
    /// A file that deletes itself when it is closed. It has no buffer, so a full disk fails a write and never the
    /// closing.
    /// </summary>
    public static FileStream CreateScratch(string cacheFolder) =>
        new(
            NewPart(Path.Combine(cacheFolder, "files")),
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );

    /// <summary>
    /// Has compressed sets unpacked in the cache, since the system's temporary folder may lie in memory.
    /// </summary>
    public static Scratch ScratchIn(string cacheFolder) => new(() => CreateScratch(cacheFolder));

    /// <param name="download">Writes the object to a path, or returns false if there is none.</param>
    public async Task<Stream?> OpenAsync(string key, bool fresh, Func<string, Task<bool>> download)
    {
        // A worker's devices all want the same file at once. The first fetches it, and the rest find it here.
        var turn = _turns.GetOrAdd(key, _ => new SemaphoreSlim(1));
        await turn.WaitAsync();
        try
        {
            return await OpenInTurnAsync(key, fresh, download);
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task<Stream?> OpenInTurnAsync(string key, bool fresh, Func<string, Task<bool>> download)
    {
        var path = Path.Combine(_folder, Keys.Checked(key).Replace('/', '_'));
        if (!fresh && TryOpen(path) is { } cached)
        {
            return cached;
        }

        var part = NewPart(_folder);
        try
        {
            if (!await download(part))
            {
                return null;
            }

            // It is opened first, so that it stays readable if another process trims it away.
            var stream = TryOpen(part);
            WholeFile.Rename(part, path);
            Trim(keep: path);
            return stream;
        }
        finally
        {
            File.Delete(part);
        }
    }

    private static string NewPart(string folder) =>
        Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Guid.NewGuid():N}.part");

    /// <summary>Also marks the file as just used.</summary>
    private static FileStream? TryOpen(string path)
    {
        try
        {
            File.SetLastWriteTimeUtc(path, DateTime.UtcNow);
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    private void Trim(string keep)
    {
        long total = 0;
        var newestFirst = new DirectoryInfo(_folder).EnumerateFiles().OrderByDescending(file => file.LastWriteTimeUtc);
        foreach (var file in newestFirst)
        {
            // A part file belongs to a transfer, which is dead if it has not written for an hour.
            var isPart = file.Extension == ".part";
            total += isPart ? 0 : file.Length;
            var isUnwanted = isPart ? file.LastWriteTimeUtc < DateTime.UtcNow.AddHours(-1) : total > capacity;
            if (isUnwanted && file.Name != Path.GetFileName(keep))
            {
                file.Delete();
            }
        }
    }
}
