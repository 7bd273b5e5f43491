using Ddram.Formats;
using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>The statistics of each run of a job that saves them, stored as the .npz file that the user gets.</summary>
internal sealed class SavedStatistics(IStore store)
{
    public Task WriteAsync(JobLayout layout, Series series, byte[] npz, CancellationToken cancellation) =>
        store.OverwriteAsync(Keys.Statistics(layout.Id, series.Index), npz, cancellation);

    /// <exception cref="SeriesDamagedException">
    /// They are missing or damaged, and the run must be scored again.
    /// </exception>
    public async Task<byte[]> ReadAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Statistics(layout.Id, series.Index), cancellation)
            ?? throw new SeriesDamagedException(series);
        try
        {
            // Checksums show damage to the arrays. Reading those would take a coordinator several times their size.
            using var zip = Zip.Open(new MemoryStream(stored.Value), leaveOpen: false);
            foreach (var entry in zip.Entries)
            {
                entry.Verify();
            }

            using var file = DataSet.Open(new MemoryStream(stored.Value));
            return file.HasStatistics ? stored.Value : throw new SeriesDamagedException(series);
        }
        catch (InvalidDataException)
        {
            throw new SeriesDamagedException(series);
        }
    }
}
