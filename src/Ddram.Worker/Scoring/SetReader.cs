using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;
using Ddram.Metrics;
using Ddram.Shared.Storage;
using Ddram.Worker.Compute;
using Ddram.Worker.Work;

namespace Ddram.Worker.Scoring;

/// <summary>
/// Opens a run or a reference for scoring, in whichever form it has. Where a file holds both statistics and rows, its
/// statistics serve the distances. For one caller at a time.
/// </summary>
internal sealed class SetReader(ChunkStore chunks, InputFiles files) : IDisposable
{
    // A job's runs come one after another, and reading and factoring a wide reference takes a while.
    private readonly RecentlyUsed<Statistics> _references = new(capacity: 4);

    /// <summary>A series that is given as statistics has no rows.</summary>
    public async Task<FeatureRows> RowsAsync(Series series, CancellationToken cancellation)
    {
        if (series.Given is not { Kind: SetKind.Features } set)
        {
            return new ChunkFeatureRows(chunks, series);
        }

        var file = await ReadFileAsync("images", set.File, FeaturesOf, cancellation);
        return FileFeatureRows.Of(file, set.Subset, series.Extractions);
    }

    /// <summary>Null unless the run is a given set whose file holds them.</summary>
    public async Task<Statistics?> OwnStatisticsAsync(
        Series series,
        Metric metric,
        FeatureKind kind,
        CancellationToken cancellation
    )
    {
        if (series.Given is not { HasStatistics: true } set)
        {
            return null;
        }

        return await ReadFileAsync(
            "images",
            set.File,
            data => StoredStatistics(data, metric, kind, Side.Samples),
            cancellation
        );
    }

    /// <summary>The sizes of a run's images. Null if it was given as features.</summary>
    public async Task<ImageSizes?> SizesAsync(Series series, CancellationToken cancellation)
    {
        if (series.Given is { Kind: SetKind.Images } set)
        {
            return await ReadFileAsync("images", set.File, Measure, cancellation);
        }

        return series.Model is { MakesImages: true, Shape: [_, var height, var width] }
            ? ImageSizes.Of(new ImageSize(width, height), series.Chunks.Sum(chunk => chunk.Seeds.Count))
            : null;

        ImageSizes? Measure(DataSet data) =>
            data.Images is { } images
                ? ImageSizes.Of(images, Subset.Choose(set.Subset, images.Count), cancellation)
                : null;
    }

    public Task<Statistics> ReferenceStatisticsAsync(
        JobLayout layout,
        Metric metric,
        FeatureKind kind,
        CancellationToken cancellation
    )
    {
        var metrics = layout.Job.Metrics;
        _references.EnsureCapacity(metrics.Count + metrics.Count(each => each.Computed.Need(ScoreNeeds.Spatial)));
        var key =
            $"{ReferenceFile(metric).Sha256} {metric.ReferenceTraits} {metric.Extraction.PartName} {metric.Width} {kind}";
        return _references.GetAsync(key, () => ReadReferenceStatisticsAsync(layout, metric, kind, cancellation));
    }

    /// <summary>All of the reference's rows. Submission has checked that it has some.</summary>
    public Task<float[]> ReferenceFeaturesAsync(JobLayout layout, Metric metric, CancellationToken cancellation)
    {
        if (layout.ReferenceOf(metric) is { } images)
        {
            return new ChunkFeatureRows(chunks, images).ReadAllAsync(metric.Extraction, cancellation);
        }

        return ReadFileAsync("reference", ReferenceFile(metric), data => FeaturesOf(data).Values, cancellation);
    }

    public void Dispose() => _references.Dispose();

    private static StoredFile ReferenceFile(Metric metric) =>
        metric.Reference
        ?? throw new ArgumentException("Only a score that needs a reference may read one.", nameof(metric));

    private static FeaturesFile FeaturesOf(DataSet data) =>
        data.ReadFeatures() ?? throw new InvalidDataException("it holds no features.");

    private static Statistics? StoredStatistics(DataSet data, Metric metric, FeatureKind kind, Side side)
    {
        var file = kind == FeatureKind.Usual ? data.ReadStatistics(metric.Width, side) : data.ReadSpatialStatistics();
        return file is null ? null : new Statistics(file.Mean, file.Covariance);
    }

    private static Statistics StatisticsOf(FeaturesFile features)
    {
        var moments = new Moments(features.Width);
        moments.Add(features.Values);
        return moments.ToStatistics();
    }

    private async Task<Statistics> ReadReferenceStatisticsAsync(
        JobLayout layout,
        Metric metric,
        FeatureKind kind,
        CancellationToken cancellation
    )
    {
        if (layout.ReferenceOf(metric) is not { } images)
        {
            return await ReadReferenceAsync(data =>
                StoredStatistics(data, metric, kind, Side.Reference) ?? StatisticsOf(FeaturesOf(data))
            );
        }

        if (metric.ReferenceSet is { HasStatistics: true })
        {
            var stored = await ReadReferenceAsync(data => StoredStatistics(data, metric, kind, Side.Reference));
            if (stored is not null)
            {
                return stored;
            }
        }

        var moments = new Moments(metric.Extraction.WidthOf(kind));
        await new ChunkFeatureRows(chunks, images).ReadAsync(metric.Extraction, kind, moments.Add, cancellation);
        return moments.ToStatistics();

        Task<T> ReadReferenceAsync<T>(Func<DataSet, T> read) =>
            ReadFileAsync("reference", ReferenceFile(metric), read, cancellation);
    }

    private Task<T> ReadFileAsync<T>(
        string role,
        StoredFile file,
        Func<DataSet, T> read,
        CancellationToken cancellation
    )
    {
        return RunFailedException.BlamingAsync(role, file, OpenAndReadAsync);

        async Task<T> OpenAndReadAsync()
        {
            using var data = await files.OpenSetAsync(file, cancellation);
            return read(data);
        }
    }
}
