using Ddram.Cli.Terminal;
using Ddram.Report;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Jobs;

/// <summary>Makes the checks of a submission, and prints what the job would take and what the store has of it.</summary>
internal static class DryRun
{
    /// <param name="folder">The store. It need not exist, and is not made.</param>
    public static async Task PrintAsync(ClientJob job, string? folder, CancellationToken cancellation)
    {
        var files = new FilesInPlace(job.Files, cancellation);
        var layout = new JobLayout(await job.ResolveAsync(files));
        var store = folder is not null && FolderStore.Exists(folder) ? new FolderStore(folder) : null;
        var costs = await layout
            .Series.ToAsyncEnumerable()
            .Select((Series series, CancellationToken token) => CostAsync(layout, series, store, token))
            .ToListAsync(cancellation);
        var newFileBytes = await files
            .Sizes.ToAsyncEnumerable()
            .Where(async (file, token) => store is null || !await new StoredFiles(store).HasAsync(file.Key, token))
            .Select(file => file.Value)
            .SumAsync(cancellation);

        Console.WriteLine(
            UserMessages.WithoutControlCharacters(
                $"{layout.Job.Name} ({layout.Id}): {Amounts.Count(layout.Job.Runs.Count, "run")} of {Amounts.Count(layout.Seeds.Count, "seed")}"
            )
        );
        UserMessages.NoteIgnored(layout.Job.Runs.Select(run => (run.Directory, run.Ignored)));
        string[][] rows =
        [
            ["run", "NFE", "calls", "storage", "chunks", "stored"],
            .. layout.References.Select(images => Row($"reference {images.Name}", "-", costs[images.Index])),
            .. layout.Job.Runs.Select(run =>
                layout.SeriesOf(run) is var series && series.Run == run
                    ? Row(run.Name, $"{run.Nfe}", costs[series.Index])
                    : [$"{run.Name} (the samples of {series.Run?.Name})", $"{run.Nfe}", "", "", "", ""]
            ),
            ["the job's files", "", "", Amounts.Bytes(files.Sizes.Values.Sum()), "", ""],
        ];
        TextTable.Print([.. rows.Select(row => folder is null ? row[..^1] : row)], textColumns: 1);
        Console.WriteLine(
            $"In all: {Work(costs.Sum(cost => cost.Calls), costs.Sum(cost => cost.Chunks), costs.Sum(cost => cost.Bytes) + files.Sizes.Values.Sum())}."
        );
        Console.WriteLine(
            folder is null
                ? "Add --out or --store to see what is already stored."
                : $"Left to do: {Work(costs.Sum(cost => cost.CallsLeft), costs.Sum(cost => cost.ChunksLeft), costs.Sum(cost => cost.BytesLeft) + newFileBytes)}."
        );
        var values = (double)layout.Job.Runs.Count * layout.Seeds.Count * layout.Job.Model.SampleSize;
        Console.WriteLine(
            layout.Job.Save switch
            {
                SaveFormat.Png =>
                    $"Export: {Amounts.Count((long)layout.Job.Runs.Count * layout.Seeds.Count, "picture")}, {Amounts.Bytes(values)} before compression.",
                SaveFormat.Npy => $"Export: {Amounts.Bytes(sizeof(float) * values)} of samples.",
                _ => "Export: no samples.",
            }
        );
    }

    private static string[] Row(string name, string nfe, Cost cost) =>
        [
            name,
            nfe,
            $"{cost.Calls:N0}",
            Amounts.Bytes(cost.Bytes),
            $"{cost.Chunks:N0}",
            $"{cost.Chunks - cost.ChunksLeft:N0}",
        ];

    private static string Work(long calls, int chunks, long bytes) =>
        $"{Amounts.Count(calls, "denoiser call")}, {Amounts.Count(chunks, "chunk")}, {Amounts.Bytes(bytes)} in the store";

    private static async ValueTask<Cost> CostAsync(
        JobLayout layout,
        Series series,
        FolderStore? store,
        CancellationToken cancellation
    )
    {
        async Task<Chunk[]> MissingAsync(Series parts) =>
            store is not null && await new ChunkStore(store).FindStoredAsync(parts, cancellation) is var stored
                ? [.. series.Chunks.Where((_, index) => !stored[index])]
                : [.. series.Chunks];

        // A chunk that lacks only its features costs no denoiser call.
        var samples = series with { Extractions = [] };
        var (unfinished, unsampled) = (
            await MissingAsync(series),
            (await MissingAsync(samples)).Sum(chunk => (long)chunk.Seeds.Count)
        );
        var (nfe, row, sample) = (series.Run?.Nfe ?? 0L, layout.RowBytes(series), layout.RowBytes(samples));
        return new Cost(
            nfe * series.Count,
            nfe * unsampled,
            series.Chunks.Count,
            unfinished.Length,
            row * series.Count,
            (sample * unsampled) + ((row - sample) * unfinished.Sum(chunk => chunk.Seeds.Count))
        );
    }

    private sealed record Cost(long Calls, long CallsLeft, int Chunks, int ChunksLeft, long Bytes, long BytesLeft);
}
