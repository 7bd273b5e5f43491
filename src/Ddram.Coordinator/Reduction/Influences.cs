using System.IO.Hashing;
using System.Runtime.InteropServices;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Reduction;

/// <summary>Each sample's influence on its run's distance, kept so that runs can be compared in pairs: float64 in seed order, then their CRC-32.</summary>
internal sealed class Influences(IStore store)
{
    public async Task WriteAsync(
        JobLayout layout,
        Series series,
        int metric,
        double[] influence,
        CancellationToken cancellation
    )
    {
        // A run that is scored again replaces its own, with no gap in which another process would find them missing.
        var key = Keys.Influence(layout.Id, series.Index, metric);
        byte[] content =
        [
            .. MemoryMarshal.AsBytes(influence.AsSpan()),
            .. Crc32.Hash(MemoryMarshal.AsBytes(influence.AsSpan())),
        ];
        if (
            !await store.CreateAsync(key, content, cancellation)
            && await store.FindAsync(key, cancellation) is { } earlier
        )
        {
            await store.ReplaceAsync(key, content, earlier.Version, cancellation);
        }
    }

    /// <exception cref="SeriesDamagedException">They are missing or damaged, and the run must be scored again.</exception>
    public async Task<double[]> ReadAsync(JobLayout layout, Series series, int metric, CancellationToken cancellation)
    {
        var length = series.Count * sizeof(double);
        return
            await store.ReadAsync(Keys.Influence(layout.Id, series.Index, metric), cancellation) is { Value: var bytes }
            && bytes.Length > length
            && bytes.AsSpan(length).SequenceEqual(Crc32.Hash(bytes.AsSpan(0, length)))
            ? MemoryMarshal.Cast<byte, double>(bytes.AsSpan(0, length)).ToArray()
            : throw new SeriesDamagedException(series);
    }
}
