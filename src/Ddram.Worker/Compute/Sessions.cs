using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Live;
using Ddram.Sampling.Conventions;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Worker.Work;

namespace Ddram.Worker.Compute;

/// <summary>
/// The networks that are loaded on one device, and the sets of images that are open. It has room for as many setups
/// as the coordinator lets into the queue. Disposing of it only empties it.
/// </summary>
internal sealed class Sessions(
    Device device,
    ConvertedModels converted,
    InputFiles files,
    OwnThread thread,
    HostSettings settings,
    WorkerMetrics metrics
) : IDisposable
{
    private readonly RecentlyUsed<LoadedModel> _models = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<FeatureSession> _extractors = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<OpenImages> _images = new(Series.SetupsPerWorker);

    public bool HoldsSeveralModels => _models.Count > 1;

    public Task<LoadedModel> ModelAsync(Job job, JobModel model, CancellationToken cancellation) =>
        _models.GetAsync(model.Setup + job.Precision, () => LoadModelAsync(job, model, cancellation));

    public Task<FeatureSession> ExtractorAsync(Series series, Extraction extraction, CancellationToken cancellation)
    {
        _extractors.EnsureCapacity(Series.SetupsPerWorker * series.Extractions.Count);
        return _extractors.GetAsync(extraction.PartName, () => LoadExtractorAsync(extraction, cancellation));
    }

    public Task<OpenImages> ImagesAsync(GivenSet set, CancellationToken cancellation) =>
        _images.GetAsync($"{set.File.Sha256} {set.Subset}", () => OpenImagesAsync(set, cancellation));

    public void Dispose()
    {
        _models.Dispose();
        _extractors.Dispose();
        _images.Dispose();
    }

    private async Task<LoadedModel> LoadModelAsync(Job job, JobModel model, CancellationToken cancellation)
    {
        var (network, guide, decoder) = await converted.ModelAsync(job, model, cancellation);
        DecodingSession? decoding = null;
        if (decoder is not null && model.Parts[ModelPart.Decoder] is { } file)
        {
            // PyTorch's own default lets a decoder's convolutions use TF32, whatever the network's type.
            var allowsTf32 = network.Precision != Precision.Float32;
            var decodingDevice = CallerDevice.IfLive(device, decoder.Model);
            decoding = await RunFailedException.BlamingAsync(ModelPart.Decoder.Role, file, () =>
                thread.RunAsync(() => new DecodingSession(decoder, decodingDevice, allowsTf32, cancellation))
            );
        }

        metrics.Loads.Add(1);
        var samplingDevice = CallerDevice.IfLive(device, network.Model, guide?.Model);
        return new LoadedModel(new SamplingSession(network, guide, samplingDevice, settings.Batch), decoding);
    }

    private async Task<FeatureSession> LoadExtractorAsync(Extraction extraction, CancellationToken cancellation)
    {
        var extractor = await converted.ExtractorAsync(extraction, cancellation);
        metrics.Loads.Add(1);
        return await thread.RunAsync(() => new FeatureSession(extractor, device, settings.Batch) { WithLogits = true });
    }

    private async Task<OpenImages> OpenImagesAsync(GivenSet set, CancellationToken cancellation)
    {
        var data = await files.OpenSetAsync(set.File, cancellation);
        var images = data.Images ?? throw new InvalidDataException("it holds no images.");
        return new OpenImages(data, images, Subset.Choose(set.Subset, images.Count));
    }
}

/// <param name="Decoding">Null unless the model has a decoder.</param>
internal sealed record LoadedModel(SamplingSession Sampling, DecodingSession? Decoding) : IDisposable
{
    public void Dispose()
    {
        Sampling.Dispose();
        Decoding?.Dispose();
    }
}

/// <param name="File">It stays open from chunk to chunk, so that a compressed one is unpacked once.</param>
/// <param name="Used">The places in <paramref name="Images"/> of those that the job uses.</param>
internal sealed record OpenImages(DataSet File, ImageSet Images, int[] Used) : IDisposable
{
    public int[] IndicesOf(Chunk chunk) => [.. chunk.Seeds.All.Select(place => Used[place])];

    public void Dispose() => File.Dispose();
}
