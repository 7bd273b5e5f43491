using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Jobs.Resolved;
using Ddram.Report;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Results;

/// <summary>
/// The files in one run's folder, made from the store one chunk at a time. If something stored is found missing or
/// damaged, the run is repaired and a <see cref="ChunkLostException"/> is thrown.
/// </summary>
internal sealed class RunFiles(
    JobLayout layout,
    Series series,
    ChunkStore chunks,
    SavedStatistics statistics,
    JobControl control
)
{
    private const int GridTiles = 64;
    private const int PicturesEncodedAtOnce = 64;
    private const int PicturesPerFolder = 1000;

    public async Task<List<Picture>> FirstPicturesAsync(JobModel model, CancellationToken cancellation) =>
        await PicturesAsync(model, cancellation).Take(GridTiles).Select(each => each.Picture).ToListAsync(cancellation);

    /// <summary>The files that the job saves, with paths from the run's folder.</summary>
    public async IAsyncEnumerable<ResultFile> EnumerateAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        var job = layout.Job;
        if (series.Model is not null && job.Save == SaveFormat.Png)
        {
            await foreach (var pictures in PicturesAsync(series.Model, cancellation).Chunk(PicturesEncodedAtOnce))
            {
                foreach (var file in pictures.AsParallel().AsOrdered().Select(each => PngFile(each.Seed, each.Picture)))
                {
                    yield return file;
                }
            }
        }

        if (series.Model is not null && job.Save == SaveFormat.Npy)
        {
            var header = Npy.Header("<f4", [series.Count, .. series.Model.Shape]);
            yield return ArrayFile(
                "samples.npy",
                header,
                chunk => SampleValuesAsync(chunk, cancellation),
                cancellation
            );
            yield return ArrayFile("seeds.npy", Npy.Header("<i8", series.Count), SeedValuesAsync, cancellation);
        }

        if (series.Model is not null && job.Save == SaveFormat.Npz)
        {
            yield return BatchFile(series.Model, cancellation);
        }

        if (job.Statistics is not null)
        {
            yield return ResultFile.Of(StatisticsOutput.FileName, await StatisticsAsync(cancellation));
        }

        if (job.Statistics is { SavesFeatures: true, Extraction: var extraction })
        {
            var header = Npy.Header("<f4", series.Count, extraction.Width);
            yield return ArrayFile(
                StatisticsOutput.FeaturesFileName,
                header,
                chunk => FeatureValuesAsync(chunk, extraction, cancellation),
                cancellation
            );
        }
    }

    private static ResultFile PngFile(ulong seed, Picture picture)
    {
        var folder = seed - (seed % PicturesPerFolder);
        return ResultFile.Of($"{folder:D6}/{seed:D6}.png", Png.Encode(picture));
    }

    private static Task<ReadOnlyMemory<byte>> SeedValuesAsync(Chunk chunk) =>
        Task.FromResult<ReadOnlyMemory<byte>>(MemoryMarshal.AsBytes<ulong>([.. chunk.Seeds.All]).ToArray());

    private ResultFile ArrayFile(
        string name,
        byte[] header,
        Func<Chunk, Task<ReadOnlyMemory<byte>>> rowsOf,
        CancellationToken cancellation
    )
    {
        return new ResultFile(name, WriteAsync);

        async Task WriteAsync(Stream stream)
        {
            await stream.WriteAsync(header, cancellation);
            foreach (var chunk in series.Chunks)
            {
                var rows = await rowsOf(chunk);
                await stream.WriteAsync(rows, cancellation);
            }
        }
    }

    /// <summary>An ADM batch: the array 'arr_0', of bytes in N×H×W×3 order.</summary>
    private ResultFile BatchFile(JobModel model, CancellationToken cancellation)
    {
        return new ResultFile("samples.npz", stream => Npz.WriteAsync(stream, "arr_0", WriteArrayAsync));

        async Task WriteArrayAsync(Stream array)
        {
            var (height, width) = (model.Shape[1], model.Shape[2]);
            await array.WriteAsync(Npy.Header("|u1", series.Count, height, width, 3), cancellation);
            var pixels = new byte[height * width * 3];
            await foreach (var (_, picture) in PicturesAsync(model, cancellation))
            {
                picture.CopyInterleaved(pixels, pixelBytes: 3);
                await array.WriteAsync(pixels, cancellation);
            }
        }
    }

    private async IAsyncEnumerable<(ulong Seed, Picture Picture)> PicturesAsync(
        JobModel model,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        foreach (var chunk in series.Chunks)
        {
            var samples = await ReadPartAsync(chunk, ChunkStore.Samples, cancellation);
            foreach (var picture in chunk.Seeds.All.Zip(samples.Pictures(layout.Job, model)))
            {
                yield return picture;
            }
        }
    }

    private async Task<ReadOnlyMemory<byte>> SampleValuesAsync(Chunk chunk, CancellationToken cancellation)
    {
        var samples = await ReadPartAsync(chunk, ChunkStore.Samples, cancellation);
        return samples.Values;
    }

    private async Task<ReadOnlyMemory<byte>> FeatureValuesAsync(
        Chunk chunk,
        Extraction extraction,
        CancellationToken cancellation
    )
    {
        var part = await ReadPartAsync(chunk, extraction.PartName, cancellation);
        return MemoryMarshal.AsBytes(part.Features(extraction).AsSpan()).ToArray();
    }

    private async Task<byte[]> StatisticsAsync(CancellationToken cancellation)
    {
        try
        {
            return await statistics.ReadAsync(layout, series, cancellation);
        }
        catch (SeriesDamagedException)
        {
            await control.RepairAsync(layout.Id, series, cancellation);
            throw new ChunkLostException();
        }
    }

    private async Task<ChunkPart> ReadPartAsync(Chunk chunk, string partName, CancellationToken cancellation)
    {
        if (await chunks.ReadAsync(ChunkStore.Key(series, chunk, partName), cancellation) is { } part)
        {
            return part;
        }

        // Scoring reads only the samples' headers, and would leave other damage for the next download to find.
        if (partName == ChunkStore.Samples)
        {
            await chunks.DeleteDamagedSamplesAsync(series, cancellation);
        }

        await control.RepairAsync(layout.Id, series, cancellation);
        throw new ChunkLostException();
    }
}
