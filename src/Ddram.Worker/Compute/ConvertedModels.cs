using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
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
    private readonly RecentlyUsed<Model> _models = new(Series.SetupsPerWorker);
    private readonly RecentlyUsed<Extractor> _extractors = new(Series.SetupsPerWorker);
    private int _conversions;

    public Task<Model> ModelAsync(Job job, JobModel model, CancellationToken cancellation) =>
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

    private async Task<Model> ConvertAsync(Job job, JobModel model, CancellationToken cancellation)
    {
        // A model has just been evicted. Left to itself, the collector would keep its weights while these are read.
        if (++_conversions > Series.SetupsPerWorker)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        var options = ImportOptions.Named(job.Precision) with
        {
            Convention = model.Convention,
            ConditionNames = model.ConditionNames ?? [],
        };

        var loaded = await Model.LoadAsync(new StoredParts(this, model, cancellation), options);

        // The job's chunks are named for an earlier reading of these files, and some may have been sampled with it.
        if (loaded.Since > (model.ReadSince ?? Releases.Second))
        {
            throw new RunFailedException(
                $"model '{model.File.Name}': the job was submitted to a release before {loaded.Since}, which read this "
                    + "model wrongly. Send it again, to a coordinator of this release, and it is sampled afresh."
            );
        }

        return loaded;
    }

    private sealed class StoredParts(ConvertedModels models, JobModel model, CancellationToken cancellation)
        : IModelFiles
    {
        public bool Has(ModelPart part) => model.FileOf(part) is not null;

        public Task<T> ReadAsync<T>(ModelPart part, object settings, Func<Stream, T> read)
        {
            var file = model.FileOf(part) ?? model.File;
            return RunFailedException.BlamingAsync(part.Role, file, () =>
                models.ReadOnOwnThreadAsync(file, read, cancellation)
            );
        }
    }
}
