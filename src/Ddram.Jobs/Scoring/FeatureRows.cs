using Ddram.Formats;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;

namespace Ddram.Jobs.Scoring;

/// <summary>Some whole rows of one extractor's output. What it does not give is empty.</summary>
internal sealed record FeatureBlock(Extraction Extraction, float[] Features, float[] Logits, float[] Spatial)
{
    public float[] Of(FeatureKind kind) =>
        kind switch
        {
            FeatureKind.Usual => Features,
            FeatureKind.Logits => Logits,
            _ => Spatial,
        };
}

/// <summary>The features of a run or a reference, row by row and always in the same order.</summary>
internal abstract class FeatureRows(int count)
{
    public int Count => count;

    /// <summary>Gives every extractor's rows to <paramref name="take"/>, checking all that is stored.</summary>
    /// <returns>What they cost to make.</returns>
    public abstract Task<Outcome> ReadCheckedAsync(Action<FeatureBlock> take, CancellationToken cancellation);

    /// <summary>Gives one extractor's rows to <paramref name="take"/>, a few at a time.</summary>
    public abstract Task ReadAsync(
        Extraction extraction,
        FeatureKind kind,
        Action<ReadOnlySpan<float>> take,
        CancellationToken cancellation
    );

    public virtual async Task<float[]> ReadAllAsync(Extraction extraction, CancellationToken cancellation)
    {
        var all = new float[Count * extraction.Width];
        var filled = 0;
        void Append(ReadOnlySpan<float> rows)
        {
            rows.CopyTo(all.AsSpan(filled));
            filled += rows.Length;
        }

        await ReadAsync(extraction, FeatureKind.Usual, Append, cancellation);
        return all;
    }
}

/// <summary>
/// Features that the user gave as a file. Whatever a metric's extractor, these stand for its usual features. Submission
/// has refused any score that needs logits or spatial features of them.
/// </summary>
internal sealed class FileFeatureRows(float[] values, int count, IReadOnlyList<Extraction> extractions)
    : FeatureRows(count)
{
    public static FileFeatureRows Of(FeaturesFile file, Subset? subset, IReadOnlyList<Extraction> extractions)
    {
        if (subset is null)
        {
            return new FileFeatureRows(file.Values, file.Rows, extractions);
        }

        var chosen = new float[subset.Count * file.Width];
        foreach (var (place, row) in Subset.Choose(subset, file.Rows).Index())
        {
            file.Values.AsSpan(row * file.Width, file.Width).CopyTo(chosen.AsSpan(place * file.Width));
        }

        return new FileFeatureRows(chosen, subset.Count, extractions);
    }

    public override Task<Outcome> ReadCheckedAsync(Action<FeatureBlock> take, CancellationToken cancellation)
    {
        foreach (var extraction in extractions)
        {
            take(new FeatureBlock(extraction, values, Logits: [], Spatial: []));
        }

        return Task.FromResult(new Outcome());
    }

    public override Task ReadAsync(
        Extraction extraction,
        FeatureKind kind,
        Action<ReadOnlySpan<float>> take,
        CancellationToken cancellation
    )
    {
        take(values);
        return Task.CompletedTask;
    }

    public override Task<float[]> ReadAllAsync(Extraction extraction, CancellationToken cancellation) =>
        Task.FromResult(values);
}
