using Ddram.Formats.Images;
using Ddram.Shared;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Ddram.Coordinator.Api;

/// <summary>A picture of a run's first stored samples. Its cost does not grow with the run.</summary>
internal static class RunGrid
{
    private const int MostColumns = 8,
        MostPixels = 512;

    /// <param name="run">Its place among the job's runs, from 0.</param>
    public static async Task<Results<FileContentHttpResult, NoContent>> GetAsync(
        string id,
        int run,
        JobRecords jobs,
        ChunkStore chunks,
        CancellationToken cancellation
    )
    {
        var layout = (await jobs.StateAsync(id, cancellation) is null ? null : await jobs.FindAsync(id, cancellation))
            ?? throw new UnknownJobException(id);
        var (job, shape, size) = (layout.Job, layout.Job.Model.Shape, layout.Job.Model.SampleSize);
        var series = layout.SeriesOf(
            job.Runs.ElementAtOrDefault(run)
                ?? throw new InputException($"This job's runs are 0 to {job.Runs.Count - 1}.")
        );
        var columns = job.Model.MakesImages
            ? Math.Clamp(MostPixels / Math.Max(shape[1], shape[2]), 1, MostColumns)
            : throw new InputException("This job's model does not make images.");
        var (wanted, tiles) = (columns * columns, new List<Picture>());

        // Chunks arrive out of order, so a missing one is passed over.
        foreach (var chunk in series.Chunks.Take(MostColumns * MostColumns).TakeWhile(_ => tiles.Count < wanted))
        {
            if (
                await chunks.ReadAsync(
                    ChunkStore.Key(series, chunk, ChunkStore.Samples),
                    ofSamples: null,
                    cancellation
                ) is
                { } samples
            )
            {
                var images = samples.Images(job);
                tiles.AddRange(
                    Enumerable
                        .Range(0, Math.Min(chunk.Seeds.Count, wanted - tiles.Count))
                        .Select(row => new Picture(shape[0], shape[1], shape[2], images.Slice(row * size, size)))
                );
            }
        }

        return tiles.Count == 0
            ? TypedResults.NoContent()
            : TypedResults.Bytes(Png.Encode(Picture.Grid(tiles)), "image/png");
    }
}
