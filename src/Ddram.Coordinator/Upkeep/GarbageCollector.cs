using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Upkeep;

/// <param name="RecentUploads">Files that no job refers to, kept since one may be about to.</param>
internal sealed record Freed(int Objects, long Bytes, int RecentUploads);

/// <summary>Deletes what no job refers to. A chunk that a job comes to want meanwhile is simply made again.</summary>
internal sealed class GarbageCollector(IStore store, JobRecords jobs, TimeProvider time)
{
    private static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    public async Task<Freed> CollectAsync(CancellationToken cancellation)
    {
        // Objects are listed before jobs, so the job that made any of them is seen too.
        var unused = new Dictionary<string, StoreEntry>();
        foreach (var folder in new[] { Keys.Chunks, Keys.Files, Keys.Jobs })
        {
            await foreach (var entry in store.ListAsync(folder, cancellation))
            {
                unused[entry.Key] = entry;
            }
        }

        var ids = await jobs.ListAsync(cancellation)
            .Select(job => job.Value)
            .ToHashSetAsync(cancellationToken: cancellation);
        foreach (var id in ids)
        {
            foreach (var key in await jobs.FindAsync(id, cancellation) is { } layout ? KeysOf(layout) : [])
            {
                unused.Remove(key);
            }
        }

        var recent = time.GetUtcNow() - Grace;
        var garbage = unused
            .Values.Where(entry =>
                entry.Key.StartsWith(Keys.Chunks, StringComparison.Ordinal)
                || (entry.Modified < recent && !ids.Contains(entry.Key.Split('/')[2]))
            )
            .ToList();
        await store.DeleteAllAsync(garbage.ToAsyncEnumerable(), cancellation);
        return new Freed(
            garbage.Count,
            garbage.Sum(entry => entry.Size),
            unused.Values.Count(entry =>
                entry.Key.StartsWith(Keys.Files, StringComparison.Ordinal) && entry.Modified >= recent
            )
        );
    }

    private static IEnumerable<string> KeysOf(JobLayout layout) =>
        layout
            .Job.Files.Select(file => Keys.File(file.Sha256))
            .Concat(
                from series in layout.Series
                from chunk in series.Chunks
                from part in ChunkStore.Parts(series)
                select ChunkStore.Key(series, chunk, part)
            );
}
