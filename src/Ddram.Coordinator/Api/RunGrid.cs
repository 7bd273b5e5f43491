using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Shared.Records;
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
        var stored = await jobs.RequireAsync(id, cancellation);
        var job = stored.Layout.Job;
        if (run < 0 || run >= job.Runs.Count)
        {
            throw new InputException($"This job's runs are 0 to {job.Runs.Count - 1}.");
        }

        var series = stored.Layout.SeriesOf(job.Runs[run]);
        if (series.Model is not { MakesImages: true } model)
        {
            throw new InputException("This job has no model, or its model does not make images.");
        }

        var longerSide = Math.Max(model.Shape[1], model.Shape[2]);
        var columns = Math.Clamp(MostPixels / longerSide, 1, MostColumns);
        var wanted = columns * columns;
        var tiles = new List<Picture>();

        // Chunks arrive out of order, so a missing one is passed over.
        foreach (var chunk in series.Chunks.Take(MostColumns * MostColumns).TakeWhile(_ => tiles.Count < wanted))
        {
            if (await chunks.ReadSamplesAsync(series, chunk, cancellation) is { } samples)
            {
                tiles.AddRange(samples.Pictures(job, model).Take(wanted - tiles.Count));
            }
        }

        return tiles.Count == 0
            ? TypedResults.NoContent()
            : TypedResults.Bytes(Png.Encode(Picture.Grid(tiles)), "image/png");
    }
}
