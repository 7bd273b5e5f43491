using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Report;
using Ddram.Report.Results;
using Ddram.Shared;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Results;

/// <summary>A chunk went missing or was damaged after its run was scored. The job is active again, and will make it anew.</summary>
internal sealed class ChunkLostException() : Exception("A stored chunk is missing or damaged. It is being made again.");

/// <summary>The files of a job's result, made from the store one chunk at a time. result.json comes last, so it marks a whole result.</summary>
internal sealed class ResultFiles(ResultReader results, ChunkStore chunks, JobControl control)
{
    private const int GridTiles = 64;

    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async IAsyncEnumerable<ResultFile> EnumerateAsync(
        JobLayout layout,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var strips = new SampleStrips(layout.Job);
        var result = await results.ReadAsync(layout, cancellation);
        foreach (var run in layout.Job.Runs.Where((_, index) => result.Runs[index].Error is null))
        {
            if (layout.Job.Model.MakesImages)
            {
                var tiles = await PicturesAsync(layout, layout.SeriesOf(run), cancellation)
                    .Take(GridTiles)
                    .Select(sample => sample.Picture)
                    .ToListAsync(cancellation);
                strips.Add(run.Directory, tiles);
                yield return ResultFile.Of($"{run.Directory}/{RunOverview.FileName}", Png.Encode(Picture.Grid(tiles)));
            }

            await foreach (var file in OfRunAsync(layout, layout.SeriesOf(run), cancellation))
            {
                yield return file with
                {
                    Path = $"{run.Directory}/{file.Path}",
                };
            }
        }

        foreach (var file in ReportFiles.Of(layout.Job, result, strips))
        {
            yield return file;
        }

        yield return ResultFile.Of(
            JobResult.FileName,
            [.. JsonSerializer.SerializeToUtf8Bytes(result, Json.Readable), (byte)'\n']
        );
    }

    private async IAsyncEnumerable<ResultFile> OfRunAsync(
        JobLayout layout,
        Series series,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var job = layout.Job;
        if (job.Save == SaveFormat.Png)
        {
            await foreach (var pictures in PicturesAsync(layout, series, cancellation).Chunk(GridTiles))
            {
                foreach (
                    var (seed, png) in pictures
                        .AsParallel()
                        .AsOrdered()
                        .Select(sample => (sample.Seed, Png.Encode(sample.Picture)))
                )
                {
                    yield return ResultFile.Of($"{seed - (seed % 1000):D6}/{seed:D6}.png", png);
                }
            }
        }

        if (job.Save == SaveFormat.Npy)
        {
            yield return Array(
                "samples.npy",
                Npy.Header("<f4", [layout.Seeds.Count, .. job.Model.Shape]),
                async chunk => (await SamplesAsync(layout, series, chunk, cancellation)).Values
            );
            yield return Array("seeds.npy", Npy.Header("<i8", layout.Seeds.Count), chunk =>
                Task.FromResult<ReadOnlyMemory<byte>>(MemoryMarshal.AsBytes<ulong>([.. chunk.Seeds.All]).ToArray())
            );
        }

        ResultFile Array(string name, byte[] header, Func<Chunk, Task<ReadOnlyMemory<byte>>> rows) =>
            new(name, async stream =>
            {
                await stream.WriteAsync(header, cancellation);
                foreach (var chunk in series.Chunks)
                {
                    await stream.WriteAsync(await rows(chunk), cancellation);
                }
            });
    }

    private async IAsyncEnumerable<(ulong Seed, Picture Picture)> PicturesAsync(
        JobLayout layout,
        Series series,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var (shape, size) = (layout.Job.Model.Shape, layout.Job.Model.SampleSize);
        foreach (var chunk in series.Chunks)
        {
            var images = (await SamplesAsync(layout, series, chunk, cancellation)).Images(layout.Job);
            foreach (var (row, seed) in chunk.Seeds.All.Index())
            {
                yield return (seed, new Picture(shape[0], shape[1], shape[2], images.Slice(row * size, size)));
            }
        }
    }

    private async Task<ChunkPart> SamplesAsync(
        JobLayout layout,
        Series series,
        Chunk chunk,
        CancellationToken cancellation
    )
    {
        if (
            await chunks.ReadAsync(ChunkStore.Key(series, chunk, ChunkStore.Samples), ofSamples: null, cancellation) is
            { } samples
        )
        {
            return samples;
        }

        await control.RepairAsync(layout.Id, series, cancellation);
        throw new ChunkLostException();
    }
}
