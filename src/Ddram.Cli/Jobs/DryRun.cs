using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Jobs;

/// <summary>
/// Makes the checks of a submission, and prints what the job would take and what the store has of it.
/// </summary>
internal static class DryRun
{
    /// <param name="location">The store. It need not exist, and is not made.</param>
    public static async Task PrintAsync(ClientJob job, StoreLocation? location, CancellationToken cancellation)
    {
        var files = new FilesInPlace(job, new BorrowedFiles(), cancellation);
        var layout = new JobLayout(await job.ResolveAsync(files));
        var store = location is not null && await location.CheckAsync(cancellation) ? location.Store : null;
        var whole = layout.Series.Select(series => Cost.Of(layout, series, series.Chunks, series.Chunks)).ToList();
        var left = new List<Cost>();
        foreach (var series in layout.Series)
        {
            left.Add(store is null ? whole[series.Index] : await CostLeftAsync(layout, series, store, cancellation));
        }

        var storedFiles = job.IsReadInPlace ? [] : files.Sizes;
        var fileBytes = storedFiles.Values.Sum();
        PrintHeading(layout);
        UserMessages.Warn(layout.Job.Warnings);
        UserMessages.NoteIgnored(layout.Job.Runs.Select(run => (run.Directory, run.Ignored)));
        PrintTable(layout, whole, left, fileBytes, showsStored: location is not null);
        Console.WriteLine($"In all: {Describe(whole, fileBytes)}.");
        if (location is null)
        {
            Console.WriteLine("Add --out or --store to see what is already stored.");
        }
        else
        {
            var newFileBytes = await BytesNotStoredAsync(storedFiles, store, cancellation);
            Console.WriteLine($"Left to do: {Describe(left, newFileBytes)}.");
        }

        Console.WriteLine($"Export: {DescribeExport(layout)}.");
    }

    private static void PrintHeading(JobLayout layout)
    {
        var runs = Amounts.Count(layout.Job.Runs.Count, "run");
        var samples = layout.Job.Seeds is null ? "given images" : Amounts.Count(layout.SeedCount, "seed");
        Console.WriteLine(
            UserMessages.WithoutControlCharacters($"{layout.Job.Name} ({layout.Id}): {runs} of {samples}")
        );
    }

    private static void PrintTable(
        JobLayout layout,
        List<Cost> whole,
        List<Cost> left,
        long fileBytes,
        bool showsStored
    )
    {
        List<string[]> rows =
        [
            ["run", "NFE", "calls", "storage", "chunks", "stored"],
        ];
        rows.AddRange(layout.References.Select(images => Row($"reference {images.Name}", images)));
        foreach (var run in layout.Job.Runs)
        {
            var series = layout.SeriesOf(run);
            var sharedRow = new[] { $"{run.Name} (the samples of {series.Run?.Name})", Nfe(series), "", "", "", "" };
            rows.Add(series.Run == run ? Row(run.Name, series) : sharedRow);
        }

        rows.Add(["the job's files", "", "", Amounts.Bytes(fileBytes), "", ""]);
        TextTable.Print([.. rows.Select(row => showsStored ? row : row[..^1])], textColumns: 1);

        static string Nfe(Series series) => series.IsSampled ? $"{series.Run?.Nfe}" : "-";

        string[] Row(string name, Series series)
        {
            var cost = whole[series.Index];
            var stored = cost.Chunks - left[series.Index].Chunks;
            return
            [
                name,
                Nfe(series),
                $"{cost.Calls:N0}",
                Amounts.Bytes(cost.Bytes),
                $"{cost.Chunks:N0}",
                $"{stored:N0}",
            ];
        }
    }

    private static string Describe(List<Cost> costs, long fileBytes)
    {
        var calls = Amounts.Count(costs.Sum(cost => cost.Calls), "denoiser call");
        var chunks = Amounts.Count(costs.Sum(cost => cost.Chunks), "chunk");
        return $"{calls}, {chunks}, {Amounts.Bytes(costs.Sum(cost => cost.Bytes) + fileBytes)} in the store";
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

    private static async Task<Cost> CostLeftAsync(
        JobLayout layout,
        Series series,
        IStore store,
        CancellationToken cancellation
    )
    {
        var unfinished = await MissingAsync(series);
        var unsampled = await MissingAsync(series with { Extractions = [] });
        return Cost.Of(layout, series, unfinished, unsampled);

        async Task<Chunk[]> MissingAsync(Series wanted)
        {
            var stored = await new ChunkStore(store).FindStoredAsync(wanted, cancellation);
            return [.. series.Chunks.Where((_, index) => !stored[index])];
        }
    }

    private sealed record Cost(long Calls, int Chunks, long Bytes)
    {
        /// <param name="unsampled">
        /// Those of the chunks that lack samples. The others lack only features, and cost no call.
        /// </param>
        public static Cost Of(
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
            return new Cost(calls, chunks.Count, (samples * sampleBytes) + (rows * featureBytes));
        }
    }
}
