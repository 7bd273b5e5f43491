using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Reduction;

/// <summary>A chunk of this series is missing or damaged. A score is never taken over fewer samples than were asked for.</summary>
internal sealed class SeriesDamagedException(Series series)
    : Exception($"A chunk of {series.Name} is missing or damaged.")
{
    public Series Series => series;
}

/// <summary>Streams a series' chunks in seed order, so that its scores do not depend on who made them or when, and memory not on their number.</summary>
internal sealed class SeriesReader(ChunkStore chunks)
{
    /// <summary>Checks every part of every chunk, and gives each extractor's features and logits to <paramref name="take"/>. Returns what the chunks cost.</summary>
    /// <exception cref="SeriesDamagedException">The damaged parts have been deleted.</exception>
    /// <exception cref="InvalidDataException">An extractor's features are not as wide as its reference.</exception>
    public async Task<Outcome> CheckAsync(
        Series series,
        Action<Metric, float[], float[]> take,
        CancellationToken cancellation
    )
    {
        var madeBy = new HashSet<Provenance>();
        double sampling = 0,
            extraction = 0;
        var whole = true;
        foreach (var chunk in series.Chunks)
        {
            // Going on after damage finds all of it in one pass.
            var samples = series.Run is null
                ? null
                : await chunks.ReadAsync(
                    ChunkStore.Key(series, chunk, ChunkStore.Samples),
                    ofSamples: null,
                    cancellation
                );
            if (samples is not null)
            {
                sampling += samples.Header.Seconds;
                madeBy.Add(samples.Header.MadeBy);
            }

            whole &= samples is not null || series.Run is null;
            foreach (var metric in series.Extractions)
            {
                if (await ReadAsync(series, chunk, metric, samples, cancellation) is { } features)
                {
                    extraction += features.Header.Seconds;
                    take(
                        metric,
                        Columns(features, metric, 0, metric.Width),
                        Columns(features, metric, metric.Width, metric.Logits)
                    );
                }
                else
                {
                    whole = false;
                }
            }
        }

        return whole
            ? new Outcome
            {
                MadeBy = [.. madeBy],
                SamplingSeconds = sampling,
                FeatureSeconds = extraction,
            }
            : throw new SeriesDamagedException(series);
    }

    /// <summary>Reads one extractor's features of a series that has been checked.</summary>
    public async Task ReadAsync(
        Series series,
        Metric metric,
        Action<ReadOnlySpan<float>> take,
        CancellationToken cancellation
    )
    {
        foreach (var chunk in series.Chunks)
        {
            take(
                Columns(
                    await ReadAsync(series, chunk, metric, samples: null, cancellation)
                        ?? throw new SeriesDamagedException(series),
                    metric,
                    0,
                    metric.Width
                )
            );
        }
    }

    public async Task<float[]> ReadAllAsync(Series series, Metric metric, CancellationToken cancellation)
    {
        var (all, filled) = (new float[series.Count * metric.Width], 0);
        await ReadAsync(
            series,
            metric,
            rows => rows.CopyTo(all.AsSpan((filled += rows.Length) - rows.Length)),
            cancellation
        );
        return all;
    }

    private static float[] Columns(ChunkPart part, Metric metric, int first, int count)
    {
        var rows = part.Floats.Length / metric.StoredWidth;
        var values = new float[rows * count];
        for (var row = 0; row < rows; row++)
        {
            part.Floats.Slice((row * metric.StoredWidth) + first, count).CopyTo(values.AsSpan(row * count));
        }

        return values;
    }

    private async Task<ChunkPart?> ReadAsync(
        Series series,
        Chunk chunk,
        Metric metric,
        ChunkPart? samples,
        CancellationToken cancellation
    )
    {
        var features = await chunks.ReadAsync(ChunkStore.Key(series, chunk, metric.Features), samples, cancellation);
        return (features?.Floats.Length / chunk.Seeds.Count) - metric.Logits is { } width && width != metric.Width
            ? throw new InvalidDataException(
                $"reference '{metric.Reference.Name}': it has {metric.Width} features, and the extractor gives {width}. Use a reference that was made with that extractor."
            )
            : features;
    }
}
