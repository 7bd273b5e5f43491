using Ddram.Formats;
using Ddram.Metrics;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Reduction;

/// <summary>A metric's reference, in whichever form it was given. For the reducer alone.</summary>
internal sealed class References(SeriesReader reader, StoredFiles files)
{
    // Runs of one job come one after another, and reading and factoring a wide reference takes a while.
    private (string JobId, Dictionary<Metric, Statistics> ByMetric) _known = ("", []);

    public async Task<Statistics> StatisticsAsync(JobLayout layout, Metric metric, CancellationToken cancellation)
    {
        _known = _known.JobId == layout.Id ? _known : (layout.Id, []);
        if (_known.ByMetric.TryGetValue(metric, out var known))
        {
            return known;
        }

        var moments = new Moments(metric.Width);
        if (layout.ReferenceOf(metric) is { } images)
        {
            await reader.ReadAsync(images, metric, moments.Add, cancellation);
            return _known.ByMetric[metric] = moments.ToStatistics();
        }

        return _known.ByMetric[metric] = await ReadFileAsync(
            metric,
            stream =>
            {
                if (FeatureSources.Of(stream) == FeatureSource.Features)
                {
                    moments.Add(FeaturesFile.Read(stream).Values);
                    return moments.ToStatistics();
                }

                var file = StatisticsFile.Read(stream, metric.Width);
                return new Statistics(file.Mean, file.Covariance);
            },
            cancellation
        );
    }

    /// <summary>All of its rows. Submission has checked that it has some.</summary>
    public Task<float[]> FeaturesAsync(JobLayout layout, Metric metric, CancellationToken cancellation) =>
        layout.ReferenceOf(metric) is { } images
            ? reader.ReadAllAsync(images, metric, cancellation)
            : ReadFileAsync(metric, stream => FeaturesFile.Read(stream).Values, cancellation);

    private async Task<T> ReadFileAsync<T>(Metric metric, Func<Stream, T> read, CancellationToken cancellation)
    {
        try
        {
            return await files.ReadAsync(metric.Reference, read, cancellation);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"reference '{metric.Reference.Name}': {error.Message}");
        }
    }
}
