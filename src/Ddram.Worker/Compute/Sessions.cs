using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Compute;

/// <summary>
/// The networks that are loaded on the device, and the sets of images that are open. It has room for as many setups
/// as the coordinator lets into the queue. A checkpoint is converted once, when it is loaded.
/// </summary>
internal sealed class Sessions(InputFiles files, Device device, HostSettings settings, WorkerMetrics metrics)
    : IDisposable
{
    private readonly RecentlyUsed<SamplingSession> _denoisers = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<FeatureSession> _extractors = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<OpenImages> _images = new(Series.SetupsPerWorker);

    public Task<SamplingSession> DenoiserAsync(Job job, JobModel model, CancellationToken cancellation) =>
        _denoisers.GetAsync(model.File.Sha256 + job.Precision, () => LoadDenoiserAsync(job, model, cancellation));

    public Task<FeatureSession> ExtractorAsync(Series series, StoredFile file, CancellationToken cancellation)
    {
        _extractors.EnsureCapacity(Series.SetupsPerWorker * series.Extractions.Count);
        return _extractors.GetAsync(file.Sha256, () => LoadExtractorAsync(file, cancellation));
    }

    public Task<OpenImages> ImagesAsync(GivenSet set, CancellationToken cancellation) =>
        _images.GetAsync($"{set.File.Sha256} {set.Subset}", () => OpenImagesAsync(set, cancellation));

    public void Dispose()
    {
        _denoisers.Dispose();
        _extractors.Dispose();
        _images.Dispose();
    }

    private async Task<SamplingSession> LoadDenoiserAsync(Job job, JobModel model, CancellationToken cancellation)
    {
        var options = ImportOptions.Named(job.Precision);
        var denoiser = await files.ReadAsync(model.File, stream => Denoiser.Load(stream, options), cancellation);
        metrics.Loads.Add(1);
        return new SamplingSession(denoiser, guide: null, device, settings.Batch);
    }

    private async Task<FeatureSession> LoadExtractorAsync(StoredFile file, CancellationToken cancellation)
    {
        var extractor = await files.ReadAsync(file, Extractor.Load, cancellation);
        metrics.Loads.Add(1);
        return new FeatureSession(extractor, device, settings.Batch) { WithLogits = true };
    }

    private async Task<OpenImages> OpenImagesAsync(GivenSet set, CancellationToken cancellation)
    {
        var images = await files.OpenImagesAsync(set.File, cancellation);
        return new OpenImages(images, Subset.Choose(set.Subset, images.Names.Count));
    }
}

/// <param name="Used">The places in <paramref name="Images"/> of those that the job uses.</param>
internal sealed record OpenImages(ImageSet Images, int[] Used) : IDisposable
{
    public int[] IndicesOf(Chunk chunk) => [.. chunk.Seeds.All.Select(place => Used[place])];

    public void Dispose() => Images.Dispose();
}
