using System.Diagnostics;
using System.Runtime.InteropServices;
using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Sampling;
using Ddram.Shared;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Ddram.Shared.Tables;

namespace Ddram.Worker.Compute;

/// <summary>The device's share of a chunk: its samples and their features. For one caller at a time.</summary>
internal sealed class ChunkComputer(Sessions sessions, StoredFiles files, Device device, WorkerMetrics metrics)
{
    private (string Series, Sampler Sampler)? _planned;
    private string? _tried;

    /// <param name="onProgress">Told the share of the chunk that each further denoiser call makes.</param>
    public async Task<ChunkPart> SampleAsync(
        JobLayout layout,
        Series series,
        Run run,
        Chunk chunk,
        Action<double> onProgress,
        CancellationToken cancellation
    )
    {
        var job = layout.Job;
        await TryExtractorsAsync(layout, series, cancellation);
        if (_planned is not { } planned || planned.Series != run.Series)
        {
            planned = (run.Series, await files.SamplerAsync(run, job.Model.NoiseRange, cancellation));
            _planned = planned;
        }

        ulong[] seeds = [.. chunk.Seeds.All];
        var calls = (double)seeds.Length * run.Nfe;
        void OnCalls(int done)
        {
            metrics.Calls.Add(done);
            onProgress(done / calls);
        }

        return await BlamingAsync("model", job.Model.File, async () =>
        {
            var session = await metrics.StageAsync("load", () => sessions.DenoiserAsync(job, cancellation));
            await OffThePoolAsync(() => session.Prepare(planned.Sampler));
            var clock = Stopwatch.StartNew();
            var samples = await metrics.StageAsync("sample", () =>
                OffThePoolAsync(() => session.Sample(planned.Sampler, seeds, job.Class, OnCalls, cancellation))
            );
            RequireFinite(
                samples,
                chunk,
                "The sample",
                "Try more steps or a narrower range of sigma, and check the model at that range's ends."
            );
            metrics.Samples.Add(seeds.Length);
            var values = job.StoresBytes
                ? Picture.Quantise(samples)
                : MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();
            return new ChunkPart(
                Header(
                    ChunkStore.Key(series, chunk, ChunkStore.Samples),
                    ChunkPart.HashOf(values),
                    clock,
                    session.Batch
                ),
                values
            );
        });
    }

    public Task<ChunkPart> ExtractAsync(
        Job job,
        Series series,
        Chunk chunk,
        Metric metric,
        ChunkPart samples,
        CancellationToken cancellation
    ) => metrics.StageAsync("features", async () =>
        {
            var clock = Stopwatch.StartNew();
            var features =
                metric.Extractor is not null
                    ? await FeaturesAsync(job, metric.Extractor, metric, samples.Images(job), cancellation)
                : job.Model.MakesImages ? Array.ConvertAll(samples.Images(job).ToArray(), pixel => (float)pixel)
                : samples.Floats.ToArray();
            RequireFinite(features, chunk, $"A feature from '{metric.Extractor?.Name}'", "Check the extractor.");
            var header = Header(
                ChunkStore.Key(series, chunk, metric.Features),
                samples.Header.SamplesSha256,
                clock,
                samples.Header.MadeBy.Batch
            );
            return new ChunkPart(header, MemoryMarshal.AsBytes(features.AsSpan()).ToArray());
        });

    /// <summary>The features of a chunk of the metric's reference images.</summary>
    public Task<ChunkPart> ExtractReferenceAsync(
        Series series,
        Chunk chunk,
        Metric metric,
        CancellationToken cancellation
    ) => metrics.StageAsync("features", async () =>
        {
            var extractor = metric.Extractor
                ?? throw new RunFailedException("Reference images need an extractor.", isBadInput: true);
            var session = await BlamingAsync("extractor", extractor, () =>
                sessions.ExtractorAsync(extractor, cancellation)
            );
            return await BlamingAsync("reference", metric.Reference, async () =>
            {
                var images = await sessions.ImagesAsync(metric.Reference, cancellation);
                var clock = Stopwatch.StartNew();
                var features = await OffThePoolAsync(() =>
                    session.Extract(images, chunk.Seeds.All.Select(index => (int)index), cancellation)
                );
                return new ChunkPart(
                    Header(ChunkStore.Key(series, chunk, metric.Features), metric.Reference.Sha256, clock, batch: 0),
                    MemoryMarshal.AsBytes(features.AsSpan()).ToArray()
                );
            });
        });

    private static void RequireFinite(float[] rows, Chunk chunk, string what, string advice)
    {
        if (Array.FindIndex(rows, value => !float.IsFinite(value)) is >= 0 and var index)
        {
            throw new RunFailedException(
                $"{what} of seed {chunk.Seeds.All.ElementAt(index / (rows.Length / chunk.Seeds.Count))} is not finite. {advice}"
            );
        }
    }

    private static async Task<T> BlamingAsync<T>(string role, StoredFile file, Func<Task<T>> use)
    {
        try
        {
            return await use();
        }
        catch (InvalidDataException error)
        {
            throw new RunFailedException($"{role} '{file.Name}': {error.Message}", isBadInput: true);
        }
    }

    private static Task<T> OffThePoolAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Runs each extractor on blank images, so that one that cannot work is found before any sampling.</summary>
    private async Task TryExtractorsAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        foreach (var metric in _tried == layout.Id ? [] : series.Extractions)
        {
            if (metric.Extractor is not null)
            {
                await FeaturesAsync(
                    layout.Job,
                    metric.Extractor,
                    metric,
                    new byte[2 * layout.Job.Model.SampleSize],
                    cancellation
                );
            }
        }

        _tried = layout.Id;
    }

    private Task<float[]> FeaturesAsync(
        Job job,
        StoredFile extractor,
        Metric metric,
        ReadOnlyMemory<byte> images,
        CancellationToken cancellation
    ) => BlamingAsync("extractor", extractor, async () =>
        {
            var session = await sessions.ExtractorAsync(extractor, cancellation);
            var features = await OffThePoolAsync(() => session.Extract(images, job.Model.Shape, cancellation));
            var found = features.Length / (images.Length / job.Model.SampleSize) - metric.Logits;
            return found == metric.Width
                ? features
                : throw new InvalidDataException(
                    $"it gives {found} features, and the reference has {metric.Width}. Use a reference that was made with this extractor."
                );
        });

    private ChunkHeader Header(string key, string samplesHash, Stopwatch clock, int batch) =>
        new(
            key,
            samplesHash,
            clock.Elapsed.TotalSeconds,
            new Provenance(device.Name, batch, Versions.Product, Device.RuntimeVersion)
        );
}
