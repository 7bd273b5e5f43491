using System.Collections.Concurrent;
using Ddram.Formats;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Hosting;

namespace Ddram.Shared.Storage;

/// <summary>
/// Files that a worker in the client's own process reads where they lie, so that they are not copied into the store.
/// They are known by the hashes that the job gives them.
/// </summary>
internal sealed class BorrowedFiles
{
    public ConcurrentDictionary<string, Func<Task<Stream>>> Files { get; } = [];

    /// <summary>A folder's set opens its files as it needs them, so it can be used again after it has been disposed of.</summary>
    public ConcurrentDictionary<string, DataSet> Folders { get; } = [];
}

/// <summary>
/// Opens the files that a job names, for a worker: borrowed ones in place, and the rest from the store.
/// </summary>
internal sealed class InputFiles(StoredFiles stored, BorrowedFiles borrowed, HostSettings settings)
{
    /// <exception cref="InvalidDataException">It is missing or damaged.</exception>
    public Task<Stream> OpenAsync(StoredFile file, CancellationToken cancellation) =>
        borrowed.Files.TryGetValue(file.Sha256, out var open) ? open() : stored.OpenAsync(file, cancellation);

    /// <summary>Gives the file to <paramref name="read"/>, and closes it.</summary>
    public async Task<T> ReadAsync<T>(StoredFile file, Func<Stream, T> read, CancellationToken cancellation)
    {
        await using var stream = await OpenAsync(file, cancellation);
        return read(stream);
    }

    /// <summary>Opens given images, features or statistics.</summary>
    public async Task<DataSet> OpenSetAsync(StoredFile file, CancellationToken cancellation)
    {
        if (borrowed.Folders.TryGetValue(file.Sha256, out var folder))
        {
            return folder;
        }

        var stream = await OpenAsync(file, cancellation);
        return DataSet.Open(stream, FileCache.ScratchIn(settings.CacheFolder));
    }
}
