using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>Chunks in the store. A part that is found damaged is deleted, so that it is made again.</summary>
internal sealed class ChunkStore(IStore store)
{
    public const string Samples = "samples";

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
        ReadAsync(Key(series, chunk, Samples), ofSamples: null, cancellation);

    /// <summary>Null if the part is missing or damaged.</summary>
    /// <param name="ofSamples">If given, features of any other samples count as damaged.</param>
    public async Task<ChunkPart?> ReadAsync(string key, ChunkPart? ofSamples, CancellationToken cancellation)
    {
        if (await store.ReadAsync(key, cancellation) is not { } stored)
        {
            return null;
        }

        var part = ChunkPart.Decode(stored.Value);
        var isInItsPlace = part?.Header.Key == key;
        var isOfTheSamples = ofSamples is null || part?.Header.SamplesSha256 == ofSamples.Header.SamplesSha256;
        if (isInItsPlace && isOfTheSamples)
        {
            return part;
        }

        await store.DeleteVersionAsync(key, stored.Version, cancellation);
        return null;
    }

    /// <summary>False if another was there first.</summary>
    public Task<bool> AddAsync(ChunkPart part, CancellationToken cancellation) =>
        store.CreateAsync(part.Header.Key, part.Encode(), cancellation);
}
