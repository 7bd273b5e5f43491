using System.Collections.Concurrent;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Upkeep;

/// <summary>What a collection did.</summary>
/// <param name="RecentUploads">Files that no job refers to, kept since one may be about to.</param>
internal sealed record Freed(int Objects, long Bytes, int RecentUploads)
{
    /// <summary>The ids of jobs whose records cannot be read. While there is one, no chunk or file is freed.</summary>
    public IReadOnlyList<string> UnreadableJobs { get; init; } = [];
}

/// <summary>Deletes what no job refers to. A chunk that a job comes to want meanwhile is simply made again.</summary>
internal sealed class GarbageCollector(IStore store, JobRecords jobs, TimeProvider time)
{
    public async Task<Freed> CollectAsync(CancellationToken cancellation)
    {
        var graceStart = time.GetUtcNow() - Reservations.Grace;

        // Objects are listed before jobs, so the job that made any of them is seen too.
        var chunks = await store.ListAsync(Keys.Chunks, cancellation).ToListAsync(cancellation);
        var files = await store.ListAsync(Keys.Files, cancellation).ToListAsync(cancellation);
        var records = await store.ListAsync(Keys.Jobs, cancellation).ToListAsync(cancellation);
        var inUse = await FindInUseAsync(cancellation);

        var unusedFiles = files.Where(file => !inUse.Contains(file.Key)).ToList();
        var orphanedRecords = records.Where(record => !inUse.JobIds.Contains(Keys.JobIdIn(record.Key)));
        List<StoreEntry> garbage =
        [
            .. chunks.Where(chunk => !inUse.Contains(chunk.Key)),
            .. unusedFiles.Concat(orphanedRecords).Where(entry => entry.Modified < graceStart),
        ];

        var deleted = await DeleteUnchangedAsync(garbage, cancellation);
        var recentUploads = unusedFiles.Count(file => file.Modified >= graceStart);
        return new Freed(deleted.Count, deleted.Sum(entry => entry.Size), recentUploads)
        {
            UnreadableJobs = inUse.UnreadableJobs,
        };
    }

    private static IEnumerable<string> KeysOf(JobLayout layout)
    {
        var files = layout.Job.Files.Select(file => Keys.File(file.Sha256));
        var chunkParts =
            from series in layout.Series
            from chunk in series.Chunks
            from part in ChunkStore.Parts(series)
            select ChunkStore.Key(series, chunk, part);
        return files.Concat(chunkParts);
    }

    private async Task<InUse> FindInUseAsync(CancellationToken cancellation)
    {
        var inUse = new InUse();
        await foreach (var job in jobs.ListAsync(cancellation))
        {
            inUse.JobIds.Add(job.Id);
            try
            {
                if (await jobs.LayoutAsync(job.Id, cancellation) is { } layout)
                {
                    inUse.Keys.UnionWith(KeysOf(layout));
                }
                else if (await jobs.ExistsAsync(job.Id, cancellation))
                {
                    inUse.UnreadableJobs.Add(job.Id);
                }
            }
            catch (UnreadableObjectException)
            {
                inUse.UnreadableJobs.Add(job.Id);
            }
        }

        return inUse;
    }

    /// <summary>An object that has changed since it was listed has been reserved or written again, and stays.</summary>
    private async Task<IReadOnlyCollection<StoreEntry>> DeleteUnchangedAsync(
        List<StoreEntry> garbage,
        CancellationToken cancellation
    )
    {
        var deleted = new ConcurrentBag<StoreEntry>();
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = StoreExtensions.ParallelCalls,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(garbage, options, DeleteAsync);
        return deleted;

        async ValueTask DeleteAsync(StoreEntry entry, CancellationToken token)
        {
            if (await store.DeleteVersionAsync(entry.Key, entry.Version, token))
            {
                deleted.Add(entry);
            }
        }
    }

    private sealed class InUse
    {
        public HashSet<string> JobIds { get; } = [];

        public HashSet<string> Keys { get; } = [];

        public List<string> UnreadableJobs { get; } = [];

        // Any chunk or file may belong to a job that cannot be read, and may have cost hours.
        public bool Contains(string key) => UnreadableJobs.Count > 0 || Keys.Contains(key);
    }
}
