using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>Chunks in the store. A part that is found damaged is deleted, so that it is made again.</summary>
internal sealed class ChunkStore(IStore store)
{
    public const string Samples = "samples";

    // A header takes about 300 bytes.
    private const int BytesForHeader = 1024;

    public static string Key(Series series, Chunk chunk, string part) => Keys.ChunkPart(series.Hash, chunk.Name, part);

    /// <summary>The parts that a job needs of each chunk.</summary>
    public static string[] Parts(Series series)
    {
        var features = series.Extractions.Select(extraction => extraction.PartName);
        return series.IsSampled ? [Samples, .. features] : [.. features];
    }

    /// <summary>For each chunk, whether the store has every part that the job needs.</summary>
    public async Task<bool[]> FindStoredAsync(Series series, CancellationToken cancellation)
    {
        var keys = await store
            .ListAsync(Keys.Series(series.Hash), cancellation)
            .Select(entry => entry.Key)
            .ToHashSetAsync(cancellationToken: cancellation);
        var parts = Parts(series);
        return [.. series.Chunks.Select(chunk => parts.All(part => keys.Contains(Key(series, chunk, part))))];
    }

    public async Task<bool> HasAsync(string key, CancellationToken cancellation) =>
        await store.FindAsync(key, cancellation) is not null;

    /// <summary>Null if they are missing or damaged.</summary>
    public Task<ChunkPart?> ReadSamplesAsync(Series series, Chunk chunk, CancellationToken cancellation) =>
        ReadAsync(Key(series, chunk, Samples), cancellation);

    /// <summary>
    /// The header of a chunk's samples. They can be a hundred times the size of their features, so their values are
    /// read only if the header is in doubt. Null if they are missing or damaged.
    /// </summary>
    /// <param name="expectedSha256">What the chunk's features say that the samples' hash is.</param>
    public async Task<ChunkHeader?> ReadSamplesHeaderAsync(
        Series series,
        Chunk chunk,
        string? expectedSha256,
        CancellationToken cancellation
    )
    {
        var key = Key(series, chunk, Samples);
        if (await store.ReadStartAsync(key, BytesForHeader, cancellation) is not { } start)
        {
            return null;
        }

        var header = ChunkPart.DecodeHeader(start);
        var isAsExpected = expectedSha256 is null || header?.SamplesSha256 == expectedSha256;
        if (header?.Key == key && isAsExpected)
        {
            return header;
        }

        var samples = await ReadAsync(key, cancellation);
        return samples?.Header;
    }

    /// <summary>Reads all of a series' samples, so that one repair makes all the damaged ones again.</summary>
    public async Task DeleteDamagedSamplesAsync(Series series, CancellationToken cancellation)
    {
        foreach (var chunk in series.Chunks)
        {
            await ReadSamplesAsync(series, chunk, cancellation);
        }
    }

    /// <summary>Null if the part is missing or damaged.</summary>
    public Task<ChunkPart?> ReadAsync(string key, CancellationToken cancellation) =>
        ReadOrDeleteAsync(key, isWanted: _ => true, cancellation);

    /// <summary>Deletes these features if they are those of any other samples.</summary>
    public Task DeleteUnlessOfAsync(string key, ChunkHeader samples, CancellationToken cancellation) =>
        ReadOrDeleteAsync(key, isWanted: header => header.SamplesSha256 == samples.SamplesSha256, cancellation);

    /// <summary>False if another was there first.</summary>
    public Task<bool> AddAsync(ChunkPart part, CancellationToken cancellation) =>
        store.CreateAsync(part.Header.Key, part.Encode(), cancellation);

    private async Task<ChunkPart?> ReadOrDeleteAsync(
        string key,
        Func<ChunkHeader, bool> isWanted,
        CancellationToken cancellation
    )
    {
        if (await store.ReadAsync(key, cancellation) is not { } stored)
        {
            return null;
        }

        var part = ChunkPart.Decode(stored.Value);
        if (part?.Header.Key == key && isWanted(part.Header))
        {
            return part;
        }

        await store.DeleteVersionAsync(key, stored.Version, cancellation);
        return null;
    }
}
