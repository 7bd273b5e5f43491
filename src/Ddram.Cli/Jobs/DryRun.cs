using Ddram.Cli.Events;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Jobs;

/// <summary>
/// Makes the checks of a submission, and tells what the job would take and what the store has of it.
/// </summary>
internal static class DryRun
{
    /// <param name="location">The store. It need not exist, and is not made.</param>
    public static async Task TellAsync(ClientJob job, StoreLocation? location, CancellationToken cancellation)
    {
        var files = new FilesInPlace(job, new BorrowedFiles(), cancellation);
        var layout = new JobLayout(await job.ResolveAsync(files));
        var store = location is not null && await location.CheckAsync(cancellation) ? location.Store : null;
        var whole = layout.Series.Select(series => WorkOf(layout, series, series.Chunks, series.Chunks)).ToList();
        var left = new List<WorkAmount>();
        foreach (var series in layout.Series)
        {
            left.Add(store is null ? whole[series.Index] : await WorkLeftAsync(layout, series, store, cancellation));
        }

        var storedFiles = job.IsReadInPlace ? [] : files.Sizes;
        var fileBytes = storedFiles.Values.Sum();
        var newFileBytes = await BytesNotStoredAsync(storedFiles, store, cancellation);
        UserMessages.Warn(layout.Job.Warnings);
        UserMessages.NoteIgnored(layout.Job.Runs.Select(run => (run.Directory, run.Ignored)));
        UserMessages.Tell(
            new PlanEvent(
                layout.Id,
                layout.Job.Name,
                layout.Job.Seeds is null ? null : layout.SeedCount,
                [.. layout.References.Select(images => Planned(images.Name, images))],
                [.. layout.Job.Runs.Select(PlannedRun)],
                fileBytes,
                WorkAmount.Sum(whole, fileBytes),
                location is null ? null : WorkAmount.Sum(left, newFileBytes),
                DescribeExport(layout)
            )
        );

        PlannedSet PlannedRun(Run run)
        {
            var series = layout.SeriesOf(run);
            var planned = Planned(run.Name, series);
            return series.Run == run
                ? planned
                : planned with
                {
                    Whole = WorkAmount.None,
                    StoredChunks = 0,
                    SameAs = series.Run?.Name,
                };
        }

        PlannedSet Planned(string name, Series series)
        {
            var work = whole[series.Index];
            var nfe = series.IsSampled ? series.Run?.Nfe : null;
            return new PlannedSet(name, nfe, work, StoredChunks: work.Chunks - left[series.Index].Chunks);
        }
    }

    private static string DescribeExport(JobLayout layout)
    {
        var runs = layout.Job.Runs.Select(layout.SeriesOf).ToList();
        var samples = runs.Sum(series => (long)series.Count);
        var values = runs.Sum(series => (double)series.Count * (series.Model?.SampleSize ?? 0));
        return layout.Job.Save switch
        {
            SaveFormat.Png => $"{Amounts.Count(samples, "picture")}, {Amounts.Bytes(values)} before compression",
            SaveFormat.Npy => $"{Amounts.Bytes(sizeof(float) * values)} of samples",
            SaveFormat.Npz => $"{Amounts.Bytes(runs.Sum(BatchBytes))} of samples",
            _ => "no samples",
        };
    }

    /// <summary>A batch has three channels, even of grey images.</summary>
    private static double BatchBytes(Series series) =>
        series.Model?.Shape is [_, var height, var width] ? 3.0 * height * width * series.Count : 0;

    private static async Task<long> BytesNotStoredAsync(
        Dictionary<string, long> sizes,
        IStore? store,
        CancellationToken cancellation
    )
    {
        var bytes = 0L;
        foreach (var (hash, size) in sizes)
        {
            if (store is null || await store.FindAsync(Keys.File(hash), cancellation) is null)
            {
                bytes += size;
            }
        }

        return bytes;
    }

    private static async Task<WorkAmount> WorkLeftAsync(
        JobLayout layout,
        Series series,
        IStore store,
        CancellationToken cancellation
    )
    {
        var unfinished = await MissingAsync(series);
        var unsampled = await MissingAsync(series with { Extractions = [] });
        return WorkOf(layout, series, unfinished, unsampled);

        async Task<Chunk[]> MissingAsync(Series wanted)
        {
            var stored = await new ChunkStore(store).FindStoredAsync(wanted, cancellation);
            return [.. series.Chunks.Where((_, index) => !stored[index])];
        }
    }

    /// <param name="unsampled">
    /// Those of the chunks that lack samples. The others lack only features, and cost no call.
    /// </param>
    private static WorkAmount WorkOf(
        JobLayout layout,
        Series series,
        IReadOnlyList<Chunk> chunks,
        IReadOnlyList<Chunk> unsampled
    )
    {
        var rows = chunks.Sum(chunk => (long)chunk.Seeds.Count);
        var samples = unsampled.Sum(chunk => (long)chunk.Seeds.Count);
        var sampleBytes = layout.RowBytes(series with { Extractions = [] });
        var featureBytes = layout.RowBytes(series) - sampleBytes;
        var calls = samples * (series.Run?.Nfe ?? 0);
        return new WorkAmount(calls, chunks.Count, (samples * sampleBytes) + (rows * featureBytes));
    }
}
