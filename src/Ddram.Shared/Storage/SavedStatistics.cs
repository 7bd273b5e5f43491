using Ddram.Formats;
using Ddram.Shared.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>The statistics of each run of a job that saves them, stored as the .npz file that the user gets.</summary>
internal sealed class SavedStatistics(IStore store)
{
    public Task WriteAsync(JobLayout layout, Series series, StatisticsFile statistics, CancellationToken cancellation)
    {
        using var content = new MemoryStream();
        statistics.Write(content);
        return store.OverwriteAsync(Keys.Statistics(layout.Id, series.Index), content.ToArray(), cancellation);
    }

    /// <exception cref="SeriesDamagedException">They are missing or damaged, and the run must be scored again.</exception>
    public async Task<byte[]> ReadAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Statistics(layout.Id, series.Index), cancellation)
            ?? throw new SeriesDamagedException(series);
        try
        {
            // Reading the file checks its zip's checksums.
            StatisticsFile.Read(new MemoryStream(stored.Value));
            return stored.Value;
        }
        catch (InvalidDataException)
        {
            throw new SeriesDamagedException(series);
        }
    }
}
