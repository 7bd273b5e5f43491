using System.IO.Hashing;
using System.Runtime.InteropServices;
using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>
/// Each sample's influence on its run's distance, kept so that runs can be compared in pairs.
/// They are stored as float64 in seed order, followed by their CRC-32.
/// </summary>
internal sealed class Influences(IStore store)
{
    /// <summary>A run that is scored again replaces its earlier influences.</summary>
    public Task WriteAsync(
        JobLayout layout,
        Series series,
        int metric,
        double[] influence,
        CancellationToken cancellation
    )
    {
        var values = MemoryMarshal.AsBytes(influence.AsSpan());
        byte[] content = [.. values, .. Crc32.Hash(values)];
        return store.OverwriteAsync(Keys.Influence(layout.Id, series.Index, metric), content, cancellation);
    }

    /// <exception cref="SeriesDamagedException">
    /// They are missing or damaged, and the run must be scored again.
    /// </exception>
    public async Task<double[]> ReadAsync(JobLayout layout, Series series, int metric, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Influence(layout.Id, series.Index, metric), cancellation);
        var length = series.Count * sizeof(double);
        if (stored is null || stored.Value.Length <= length)
        {
            throw new SeriesDamagedException(series);
        }

        var values = stored.Value.AsSpan(0, length);
        var checksum = stored.Value.AsSpan(length);
        if (!checksum.SequenceEqual(Crc32.Hash(values)))
        {
            throw new SeriesDamagedException(series);
        }

        return MemoryMarshal.Cast<byte, double>(values).ToArray();
    }
}
