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
internal sealed class GarbageCollector(IStore store, JobRecords jobs, Reservations reservations, TimeProvider time)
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
        var oldEntries = unusedFiles.Concat(orphanedRecords).Where(entry => entry.Modified < graceStart);
        var byReservation = oldEntries.ToLookup(ReservationOf);
        var lapsed = await reservations.ListLapsedAsync(graceStart, cancellation).ToListAsync(cancellation);

        // Chunks go first. They need no write, so they make room on a full disk.
        var deleted = new ConcurrentBag<StoreEntry>();
        await DeleteUnchangedAsync(chunks.Where(chunk => !inUse.Contains(chunk.Key)), deleted, cancellation);
        await Parallel.ForEachAsync(
            byReservation.Select(group => group.Key).Union(lapsed),
            InParallel(cancellation),
            CollectUnlessReservedAsync
        );

        var recentUploads = unusedFiles.Except(deleted).Count();
        return new Freed(deleted.Count, deleted.Sum(entry => entry.Size), recentUploads)
        {
            UnreadableJobs = inUse.UnreadableJobs,
        };

        async ValueTask CollectUnlessReservedAsync(string reservation, CancellationToken token) =>
            await reservations.CollectAsync(
                reservation,
                graceStart,
                inTime => DeleteUnchangedAsync(byReservation[reservation], deleted, inTime),
                token
            );
    }

    /// <summary>The reservation of a job's record covers all of its folder.</summary>
    private static string ReservationOf(StoreEntry entry)
    {
        var isOfJob = entry.Key.StartsWith(Keys.Jobs, StringComparison.Ordinal);
        return Keys.Reservation(isOfJob ? Keys.Job(Keys.JobIdIn(entry.Key)) : entry.Key);
    }

    private static ParallelOptions InParallel(CancellationToken cancellation) =>
        new() { MaxDegreeOfParallelism = StoreExtensions.ParallelCalls, CancellationToken = cancellation };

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

    /// <summary>An object that has changed since it was listed has been written again, and stays.</summary>
    private Task DeleteUnchangedAsync(
        IEnumerable<StoreEntry> garbage,
        ConcurrentBag<StoreEntry> deleted,
        CancellationToken cancellation
    ) => Parallel.ForEachAsync(garbage, InParallel(cancellation), async (entry, token) =>
        {
            if (await store.DeleteVersionAsync(entry.Key, entry.Version, token))
            {
                deleted.Add(entry);
            }
        });

    private sealed class InUse
    {
        public HashSet<string> JobIds { get; } = [];

        public HashSet<string> Keys { get; } = [];

        public List<string> UnreadableJobs { get; } = [];

        // Any chunk or file may belong to a job that cannot be read, and may have cost hours.
        public bool Contains(string key) => UnreadableJobs.Count > 0 || Keys.Contains(key);
    }
}
