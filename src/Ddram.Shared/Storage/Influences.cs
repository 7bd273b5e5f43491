using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;

namespace Ddram.Shared.Storage;

/// <summary>The <see cref="Influence"/> of each run under each metric, kept so that runs can be compared in pairs.</summary>
internal sealed class Influences(IStore store)
{
    /// <summary>A run that is scored again replaces its earlier influences.</summary>
    public Task WriteAsync(
        JobLayout layout,
        Series series,
        int metric,
        Influence influence,
        CancellationToken cancellation
    ) => store.OverwriteAsync(Keys.Influence(layout.Id, series.Index, metric), influence.Encode(), cancellation);

    /// <exception cref="SeriesDamagedException">
    /// They are missing or damaged, and the run must be scored again.
    /// </exception>
    public async Task<Influence> ReadAsync(JobLayout layout, Series series, int metric, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Influence(layout.Id, series.Index, metric), cancellation);
        var influence = stored is null ? null : Influence.Decode(stored.Value, series.Count);
        return influence ?? throw new SeriesDamagedException(series);
    }
}
