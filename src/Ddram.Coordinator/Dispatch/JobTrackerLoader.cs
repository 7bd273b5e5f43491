using Ddram.Jobs.Resolved;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Reads from the store which of a job's chunks and outcomes exist.</summary>
internal sealed class JobTrackerLoader(OutcomeRecords outcomes, ChunkStore chunks)
{
    public async Task<JobTracker> LoadAsync(StoredJob job, CancellationToken cancellation)
    {
        var found = await outcomes.ReadAsync(job, known: null, cancellation);
        var stored = new bool[job.Layout.Series.Count][];
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = StoreExtensions.ParallelCalls,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(job.Layout.Series, options, FindChunksAsync);
        return new JobTracker(job, stored, found);

        async ValueTask FindChunksAsync(Series series, CancellationToken token)
        {
            // Scoring has read every chunk of a series that has a result, which saves the listing.
            if (found.GetValueOrDefault(series.Index) is { Error: null })
            {
                stored[series.Index] = [.. series.Chunks.Select(_ => true)];
                return;
            }

            stored[series.Index] = await chunks.FindStoredAsync(series, token);
        }
    }
}
