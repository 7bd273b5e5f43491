using Ddram.Formats;
using Ddram.Metrics;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Ddram.Worker.Compute;
using Ddram.Worker.Work;

namespace Ddram.Worker.Scoring;

/// <summary>Opens a run or a reference for scoring, in whichever form it has. For one caller at a time.</summary>
internal sealed class SetReader(ChunkStore chunks, InputFiles files) : IDisposable
{
    // A job's runs come one after another, and reading and factoring a wide reference takes a while.
    private readonly RecentlyUsed<Statistics> _references = new(capacity: 4);

    /// <summary>For any series but one that is given as statistics.</summary>
    public async Task<FeatureRows> RowsAsync(Series series, CancellationToken cancellation)
    {
        if (series.Given is not { Kind: SetKind.Features } set)
        {
            return new ChunkFeatureRows(chunks, series);
        }

        var file = await ReadFileAsync("images", set.File, FeaturesFile.Read, cancellation);
        return FileFeatureRows.Of(file, set.Subset, series.Extractions);
    }

    public Task<Statistics> GivenStatisticsAsync(GivenSet set, Metric metric, CancellationToken cancellation) =>
        ReadFileAsync("images", set.File, stream => StatisticsOfFile(stream, metric.Width), cancellation);

    public Task<Statistics> ReferenceStatisticsAsync(JobLayout layout, Metric metric, CancellationToken cancellation)
    {
        _references.EnsureCapacity(layout.Job.Metrics.Count);
        var key = $"{metric.Reference.Sha256} {metric.Extraction.PartName} {metric.Width}";
        return _references.GetAsync(key, () => ReadReferenceStatisticsAsync(layout, metric, cancellation));
    }

    /// <summary>All of the reference's rows. Submission has checked that it has some.</summary>
    public Task<float[]> ReferenceFeaturesAsync(JobLayout layout, Metric metric, CancellationToken cancellation)
    {
        if (layout.ReferenceOf(metric) is { } images)
        {
            return new ChunkFeatureRows(chunks, images).ReadAllAsync(metric.Extraction, cancellation);
        }

        return ReadFileAsync("reference", metric.Reference, stream => FeaturesFile.Read(stream).Values, cancellation);
    }

    public void Dispose() => _references.Dispose();

    private static Statistics StatisticsOfFile(Stream stream, int width)
    {
        if (FeatureSources.Of(stream) == FeatureSource.Features)
        {
            var moments = new Moments(width);
            moments.Add(FeaturesFile.Read(stream).Values);
            return moments.ToStatistics();
        }

        var file = StatisticsFile.Read(stream, width);
        return new Statistics(file.Mean, file.Covariance);
    }

    private async Task<Statistics> ReadReferenceStatisticsAsync(
        JobLayout layout,
        Metric metric,
        CancellationToken cancellation
    )
    {
        if (layout.ReferenceOf(metric) is not { } images)
        {
            return await ReadFileAsync(
                "reference",
                metric.Reference,
                stream => StatisticsOfFile(stream, metric.Width),
                cancellation
            );
        }

        var moments = new Moments(metric.Width);
        await new ChunkFeatureRows(chunks, images).ReadAsync(metric.Extraction, moments.Add, cancellation);
        return moments.ToStatistics();
    }

    private Task<T> ReadFileAsync<T>(
        string role,
        StoredFile file,
        Func<Stream, T> read,
        CancellationToken cancellation
    ) => RunFailedException.BlamingAsync(role, file, () => files.ReadAsync(file, read, cancellation));
}
