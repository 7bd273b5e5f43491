using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Compute;

/// <summary>The networks that are loaded on the device, and the zips of reference images that are open. A checkpoint is converted once, when it is loaded.</summary>
internal sealed class Sessions(StoredFiles files, Device device, HostSettings settings) : IDisposable
{
    private readonly RecentlyUsed<SamplingSession> _denoisers = new(2);
    private readonly RecentlyUsed<FeatureSession> _extractors = new(4);
    private readonly RecentlyUsed<ImageSet> _images = new(2);

    public Task<SamplingSession> DenoiserAsync(Job job, CancellationToken cancellation) =>
        _denoisers.GetAsync(job.Model.File.Sha256 + job.Precision, () =>
            files.ReadAsync(
                job.Model.File,
                stream => new SamplingSession(
                    Denoiser.Load(stream, ImportOptions.Named(job.Precision)),
                    guide: null,
                    device,
                    settings.Batch
                ),
                cancellation
            )
        );

    public Task<ImageSet> ImagesAsync(StoredFile zip, CancellationToken cancellation) =>
        _images.GetAsync(zip.Sha256, async () => ImageSet.OpenZip(await files.OpenAsync(zip, cancellation)));

    public Task<FeatureSession> ExtractorAsync(StoredFile file, CancellationToken cancellation) =>
        _extractors.GetAsync(file.Sha256, () =>
            files.ReadAsync(
                file,
                stream => new FeatureSession(Extractor.Load(stream), device, settings.Batch) { WithLogits = true },
                cancellation
            )
        );

    public void Dispose()
    {
        _denoisers.Dispose();
        _extractors.Dispose();
        _images.Dispose();
    }
}
