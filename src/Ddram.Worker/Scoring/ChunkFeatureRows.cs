using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Scoring;

/// <summary>
/// Streams a series' chunks in seed order. So its scores do not depend on who made the chunks or when, and the memory
/// that they take does not depend on their number. A chunk that is missing or damaged is a
/// <see cref="SeriesDamagedException"/>.
/// </summary>
internal sealed class ChunkFeatureRows(ChunkStore chunks, Series series) : FeatureRows(series.Count)
{
    public override async Task<Outcome> ReadCheckedAsync(Action<FeatureBlock> take, CancellationToken cancellation)
    {
        var madeBy = new HashSet<Provenance>();
        var samplingSeconds = 0.0;
        var featureSeconds = 0.0;
        string? warning = null;

        // Reading goes on after damage, so that one pass finds and deletes all of it.
        var isDamaged = false;
        foreach (var chunk in series.Chunks)
        {
            cancellation.ThrowIfCancellationRequested();
            if (await ReadWholeAsync(chunk, cancellation) is not var (samples, features))
            {
                isDamaged = true;
                continue;
            }

            if (samples is not null)
            {
                samplingSeconds += samples.Seconds;
                madeBy.Add(samples.MadeBy);
                warning ??= samples.Warning;
            }

            foreach (var (extraction, part) in series.Extractions.Zip(features))
            {
                featureSeconds += part.Header.Seconds;
                madeBy.Add((samples ?? part.Header).MadeBy);
                var spatial = part.Features(extraction, FeatureKind.Spatial);
                var logits = part.Features(extraction, FeatureKind.Logits);
                take(new FeatureBlock(extraction, part.Features(extraction), logits, spatial));
            }
        }

        if (isDamaged)
        {
            throw new SeriesDamagedException(series);
        }

        return new Outcome
        {
            MadeBy = [.. madeBy],
            SamplingSeconds = samplingSeconds,
            FeatureSeconds = featureSeconds,
            Warning = warning,
        };
    }

    public override async Task ReadAsync(
        Extraction extraction,
        FeatureKind kind,
        Action<ReadOnlySpan<float>> take,
        CancellationToken cancellation
    )
    {
        foreach (var chunk in series.Chunks)
        {
            cancellation.ThrowIfCancellationRequested();
            var part = await ReadPartAsync(chunk, extraction, cancellation) ?? throw new SeriesDamagedException(series);
            take(part.Features(extraction, kind));
        }
    }

    /// <summary>A chunk's features, and the header of their samples. Null if any part must be made again.</summary>
    private async Task<(ChunkHeader? Samples, List<ChunkPart> Features)?> ReadWholeAsync(
        Chunk chunk,
        CancellationToken cancellation
    )
    {
        var features = new List<ChunkPart>();
        foreach (var extraction in series.Extractions)
        {
            if (await ReadPartAsync(chunk, extraction, cancellation) is { } part)
            {
                features.Add(part);
            }
        }

        var hasAllFeatures = features.Count == series.Extractions.Count;
        if (!series.IsSampled)
        {
            return hasAllFeatures ? (null, features) : null;
        }

        var expected = features.FirstOrDefault()?.Header.SamplesSha256;
        var samples = await chunks.ReadSamplesHeaderAsync(series, chunk, expected, cancellation);
        var isWhole = samples is not null && await AreOfSamplesAsync(features, samples, cancellation) && hasAllFeatures;
        return isWhole ? (samples, features) : null;
    }

    /// <summary>Deletes features of other samples. They remain where another device made a lost chunk anew.</summary>
    private async Task<bool> AreOfSamplesAsync(
        List<ChunkPart> features,
        ChunkHeader samples,
        CancellationToken cancellation
    )
    {
        var others = features.FindAll(part => part.Header.SamplesSha256 != samples.SamplesSha256);
        foreach (var part in others)
        {
            await chunks.DeleteUnlessOfAsync(part.Header.Key, samples, cancellation);
        }

        return others.Count == 0;
    }

    private async Task<ChunkPart?> ReadPartAsync(Chunk chunk, Extraction extraction, CancellationToken cancellation)
    {
        var part = await chunks.ReadAsync(ChunkStore.Key(series, chunk, extraction.PartName), cancellation);
        if (part is null)
        {
            return null;
        }

        // An extractor that does not state its width may have made this chunk for a job with another reference.
        var width = extraction.FeaturesIn(part.Floats.Length / chunk.Seeds.Count);
        if (width != extraction.Width)
        {
            throw new InvalidDataException(
                $"The reference has {extraction.Width} features, and the extractor gives {width}. "
                    + "Use a reference that was made with that extractor."
            );
        }

        return part;
    }
}
