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
                await RunExtractorAsync(
                    assignment,
                    extraction,
                    extraction.Extractor,
                    model,
                    new byte[2 * model.SampleSize]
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
                done => assignment.Held.Advance(done / passes),
                cancellation
            )
                ?? extraction.Pixels?.Extract(images, indices, range, cancellation)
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

        if (extraction.Pixels is { } shape)
        {
            return [.. samples.Pictures(assignment.Job.Layout.Job, model).SelectMany(shape.ValuesOf)];
        }

        var images = samples.Images(assignment.Job.Layout.Job.StoresBytesOf(model));
        if (extraction.Extractor is null)
        {
            return Array.ConvertAll(images.ToArray(), pixel => (float)pixel);
        }

        return await RunExtractorAsync(assignment, extraction, extraction.Extractor, model, images);
    }

    private Task<float[]> RunExtractorAsync(
        Assignment assignment,
        Extraction extraction,
        StoredFile extractor,
        JobModel model,
        ReadOnlyMemory<byte> images
    )
    {
        return RunFailedException.BlamingAsync("extractor", extractor, RunAsync);

        async Task<float[]> RunAsync()
        {
            var session = await sessions.ExtractorAsync(assignment.Series, extraction, assignment.Cancellation);
            var features = await thread.RunAsync(() => session.Extract(images, model.Shape, assignment.Cancellation));
            var rows = images.Length / model.SampleSize;
            RequireWidth(extraction, features.Length / rows);
            return features;
        }
    }
}
