using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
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

        // Reading goes on after damage, so that one pass finds and deletes all of it.
        var isDamaged = false;
        foreach (var chunk in series.Chunks)
        {
            cancellation.ThrowIfCancellationRequested();
            var samples = series.IsSampled ? await chunks.ReadSamplesAsync(series, chunk, cancellation) : null;
            if (samples is not null)
            {
                samplingSeconds += samples.Header.Seconds;
                madeBy.Add(samples.Header.MadeBy);
            }
            else if (series.IsSampled)
            {
                isDamaged = true;
            }

            foreach (var extraction in series.Extractions)
            {
                if (await ReadPartAsync(chunk, extraction, samples, cancellation) is not { } part)
                {
                    isDamaged = true;
                    continue;
                }

                featureSeconds += part.Header.Seconds;
                madeBy.Add((samples ?? part).Header.MadeBy);
                var spatial = part.Features(extraction, FeatureKind.Spatial);
                take(new FeatureBlock(extraction, part.Features(extraction), part.Logits(extraction), spatial));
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
            var part = await ReadPartAsync(chunk, extraction, samples: null, cancellation)
                ?? throw new SeriesDamagedException(series);
            take(part.Features(extraction, kind));
        }
    }

    private async Task<ChunkPart?> ReadPartAsync(
        Chunk chunk,
        Extraction extraction,
        ChunkPart? samples,
        CancellationToken cancellation
    )
    {
        var part = await chunks.ReadAsync(ChunkStore.Key(series, chunk, extraction.PartName), samples, cancellation);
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
