using System.Diagnostics;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Shared.Storage;
using Ddram.Worker.Work;

namespace Ddram.Worker.Compute;

/// <summary>
/// Works out a chunk's features on the device, from its samples or given images. For one caller at a time.
/// </summary>
internal sealed class ChunkExtractor(Sessions sessions, ChunkParts parts, OwnThread thread)
{
    // Extractors that have worked, each with the shape of the images and the width that the job expects.
    private readonly HashSet<string> _proven = [];

    /// <summary>
    /// Runs each extractor on blank images, so that one that cannot work is found before any sampling.
    /// </summary>
    public async Task TryExtractorsAsync(Assignment assignment)
    {
        if (assignment.Series.Model is not { } model)
        {
            return;
        }

        foreach (var extraction in assignment.Series.Extractions)
        {
            var trial = $"{extraction.PartName} {string.Join('x', model.Shape)} {extraction.Width}";
            if (extraction.Extractor is not null && !_proven.Contains(trial))
            {
                var shape = ShapeSeenBy(extraction, model);
                await RunExtractorAsync(
                    assignment,
                    extraction,
                    extraction.Extractor,
                    shape,
                    new byte[2 * shape.CountValues()]
                );
                _proven.Add(trial);
            }
        }
    }

    /// <param name="samples">Null where the series is a given set.</param>
    public Task<ChunkPart> ExtractAsync(
        Assignment assignment,
        Chunk chunk,
        Extraction extraction,
        ChunkPart? samples
    ) =>
        assignment.Series switch
        {
            { Given: { } set } => OfGivenImagesAsync(assignment, chunk, extraction, set),
            { Model: { } model } when samples is not null => OfSamplesAsync(
                assignment,
                chunk,
                extraction,
                model,
                samples
            ),
            _ => throw new ArgumentNullException(nameof(samples)),
        };

    private async Task<ChunkPart> OfSamplesAsync(
        Assignment assignment,
        Chunk chunk,
        Extraction extraction,
        JobModel model,
        ChunkPart samples
    )
    {
        var clock = Stopwatch.StartNew();
        var features = await FeaturesOfAsync(assignment, extraction, model, samples);
        if (ChunkParts.FirstSeedNotFinite(features, chunk) is { } seed)
        {
            throw new RunFailedException(
                $"A feature from '{extraction.Extractor?.Name}' of seed {seed} is not finite. Check the extractor."
            );
        }

        var key = ChunkStore.Key(assignment.Series, chunk, extraction.PartName);
        var header = samples.Header;
        return parts.Create(
            key,
            ChunkParts.BytesOf(features),
            header.SamplesSha256,
            clock.Elapsed,
            header.MadeBy.Batch
        );
    }

    private async Task<ChunkPart> OfGivenImagesAsync(
        Assignment assignment,
        Chunk chunk,
        Extraction extraction,
        GivenSet set
    )
    {
        var series = assignment.Series;
        var cancellation = assignment.Cancellation;
        var session = await SessionOrNullAsync(assignment, extraction);
        var role = series.Run is null ? "reference" : "images";
        return await RunFailedException.BlamingAsync(role, set.File, ExtractAsync);

        async Task<ChunkPart> ExtractAsync()
        {
            var open = await sessions.ImagesAsync(set, cancellation);
            var indices = open.IndicesOf(chunk);
            var clock = Stopwatch.StartNew();
            var features = await thread.RunAsync(() => Extract(open.Images, indices));
            if (set.ChunkNames is not null && GivenSet.ChunkNameOf(open.Images, indices) != chunk.Name)
            {
                throw new InvalidDataException("an image changed while the set was read. Run the command again.");
            }

            RequireWidth(extraction, features.Length / indices.Length);
            var key = ChunkStore.Key(series, chunk, extraction.PartName);
            return parts.Create(key, ChunkParts.BytesOf(features), set.File.Sha256, clock.Elapsed, batch: 0);
        }

        float[] Extract(ImageSet images, int[] indices)
        {
            var range = set.Traits?.Range;
            var passes = (double)indices.Length * series.Extractions.Count;
            return session?.Extract(
                images,
                indices,
                range,
                extraction.Crop,
                done => assignment.Held.Advance(done / passes),
                cancellation
            )
                ?? extraction.Pixels?.Extract(images, indices, range, extraction.Crop, cancellation)
                ?? throw new InvalidDataException("its images need an extractor.");
        }
    }

    /// <summary>Null for <c>identity</c>.</summary>
    private async Task<FeatureSession?> SessionOrNullAsync(Assignment assignment, Extraction extraction)
    {
        if (extraction.Extractor is not { } extractor)
        {
            return null;
        }

        return await RunFailedException.BlamingAsync("extractor", extractor, () =>
            sessions.ExtractorAsync(assignment.Series, extraction, assignment.Cancellation)
        );
    }

    private static PixelShape ShapeSeenBy(Extraction extraction, JobModel model) =>
        new(model.Shape[0], extraction.Crop ?? model.Shape[1], extraction.Crop ?? model.Shape[2]);

    private static void RequireWidth(Extraction extraction, int storedWidth)
    {
        var width = extraction.FeaturesIn(storedWidth);
        if (width != extraction.Width)
        {
            throw new InvalidDataException(
                $"it gives {width} features, and the reference has {extraction.Width}. "
                    + "Use a reference that was made with this extractor."
            );
        }
    }

    private async Task<float[]> FeaturesOfAsync(
        Assignment assignment,
        Extraction extraction,
        JobModel model,
        ChunkPart samples
    )
    {
        if (!model.MakesImages)
        {
            return samples.Floats.ToArray();
        }

        var job = assignment.Job.Layout.Job;
        var shape = ShapeSeenBy(extraction, model);
        if (extraction.Crop is null)
        {
            return await FeaturesOfAsync(assignment, extraction, shape, samples.Images(job.StoresBytesOf(model)));
        }

        // A crop may enlarge the samples, so only so many are held in that size.
        var atOnce = (int)Math.Max(1, DecodingMemory.Bytes / 4 / shape.CountValues());
        List<float> features = [];
        foreach (var pictures in samples.Pictures(job, model).Chunk(atOnce))
        {
            var cropped = new byte[pictures.Length * shape.CountValues()];
            Parallel.For(0, pictures.Length, i =>
                pictures[i].CroppedTo(extraction.Crop).Pixels.CopyTo(cropped.AsMemory(i * shape.CountValues()))
            );
            features.AddRange(await FeaturesOfAsync(assignment, extraction, shape, cropped));
        }

        return [.. features];
    }

    /// <param name="images">Of the one shape, laid end to end.</param>
    private async Task<float[]> FeaturesOfAsync(
        Assignment assignment,
        Extraction extraction,
        PixelShape shape,
        ReadOnlyMemory<byte> images
    )
    {
        if (extraction.Extractor is { } extractor)
        {
            return await RunExtractorAsync(assignment, extraction, extractor, shape, images);
        }

        var pictures = Enumerable
            .Range(0, images.Length / shape.CountValues())
            .Select(i => images.Slice(i * shape.CountValues(), shape.CountValues()))
            .Select(pixels => new Picture(shape.Channels, shape.Height, shape.Width, pixels));
        return [.. pictures.SelectMany((extraction.Pixels ?? shape).ValuesOf)];
    }

    private Task<float[]> RunExtractorAsync(
        Assignment assignment,
        Extraction extraction,
        StoredFile extractor,
        PixelShape shape,
        ReadOnlyMemory<byte> images
    )
    {
        return RunFailedException.BlamingAsync("extractor", extractor, RunAsync);

        async Task<float[]> RunAsync()
        {
            var session = await sessions.ExtractorAsync(assignment.Series, extraction, assignment.Cancellation);
            int[] axes = [shape.Channels, shape.Height, shape.Width];
            var features = await thread.RunAsync(() => session.Extract(images, axes, assignment.Cancellation));
            var rows = images.Length / shape.CountValues();
            RequireWidth(extraction, features.Length / rows);
            return features;
        }
    }
}
