using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Shared.Storage;
using Ddram.Worker.Work;

namespace Ddram.Worker.Compute;

/// <summary>
/// The graphs of the models and extractors that were used last. The devices share them, so that eight GPUs cost the
/// host one conversion and one copy of the weights.
/// </summary>
internal sealed class ConvertedModels(InputFiles files, OwnThread thread) : IDisposable
{
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private readonly RecentlyUsed<ConvertedModel> _models = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<Extractor> _extractors = new(Series.SetupsPerWorker);
    private int _conversions;

    public Task<ConvertedModel> ModelAsync(Job job, JobModel model, CancellationToken cancellation) =>
        InTurnAsync(
            () => _models.GetAsync(model.Setup + job.Precision, () => ConvertAsync(job, model, cancellation)),
            cancellation
        );

    public Task<Extractor> ExtractorAsync(Extraction extraction, CancellationToken cancellation) =>
        InTurnAsync(
            () => _extractors.GetAsync(extraction.PartName, () => ConvertAsync(extraction, cancellation)),
            cancellation
        );

    public void Dispose()
    {
        _models.Dispose();
        _extractors.Dispose();
        _oneAtATime.Dispose();
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> get, CancellationToken cancellation)
    {
        await _oneAtATime.WaitAsync(cancellation);
        try
        {
            return await get();
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private async Task<Extractor> ConvertAsync(Extraction extraction, CancellationToken cancellation)
    {
        var file = extraction.Extractor ?? throw new ArgumentException("It has no network.", nameof(extraction));
        var options = new InceptionOptions(
            extraction.Resize ?? InceptionOptions.Default.Resize,
            WithSpatial: extraction.SpatialWidth is not null
        );
        return await ReadOnOwnThreadAsync(file, stream => Extractor.Load(stream, options), cancellation);
    }

    private async Task<T> ReadOnOwnThreadAsync<T>(StoredFile file, Func<Stream, T> read, CancellationToken cancellation)
    {
        await using var content = await files.OpenAsync(file, cancellation);
        return await thread.RunAsync(() => read(content));
    }

    private async Task<ConvertedModel> ConvertAsync(Job job, JobModel model, CancellationToken cancellation)
    {
        // A model has just been evicted. Left to itself, the collector would keep its weights while these are read.
        if (++_conversions > Series.SetupsPerWorker)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        var options = ImportOptions.Named(job.Precision) with
        {
            Family = model.Family,
            Predicts = model.Predicts,
            Betas = model.Betas,
        };
        var network = await ReadAsync("model", model.File, stream => Denoiser.Load(stream, options));
        var guide = model.Guide is null
            ? null
            : await ReadAsync("guide", model.Guide, stream => Denoiser.Load(stream, network.GuideOptions(options)));
        var decoder = model.Decoder is null
            ? null
            : await ReadAsync("decoder", model.Decoder, stream => Decoder.Load(stream, network));
        return new ConvertedModel(network, guide, decoder);

        Task<T> ReadAsync<T>(string role, StoredFile file, Func<Stream, T> read) =>
            RunFailedException.BlamingAsync(role, file, () => ReadOnOwnThreadAsync(file, read, cancellation));
    }
}

internal sealed record ConvertedModel(Denoiser Network, Denoiser? Guide, Decoder? Decoder);
