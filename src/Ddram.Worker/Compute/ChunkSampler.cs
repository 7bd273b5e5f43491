using System.Diagnostics;
using Ddram.Formats.Images;
using Ddram.Jobs.Conditionings;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Ddram.Sampling.Inputs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Worker.Work;

namespace Ddram.Worker.Compute;

/// <summary>Makes a chunk's samples on the device. For one caller at a time.</summary>
internal sealed class ChunkSampler(
    Sessions sessions,
    InputFiles files,
    ChunkParts parts,
    OwnThread thread,
    HostSettings settings,
    WorkerMetrics metrics
) : IDisposable
{
    // Planning many steps takes a while, and the chunks of several jobs come in turns.
    private readonly RecentlyUsed<Sampler> _samplers = new(capacity: 8);

    // A file of conditions stays open from chunk to chunk, so that a compressed one is unpacked once.
    private readonly RecentlyUsed<IInputValues> _inputs = new(capacity: 8);

    public async Task<ChunkPart> SampleAsync(Assignment assignment, Chunk chunk)
    {
        if (assignment.Series is not { Model: { } model, Run: { } run })
        {
            throw new ArgumentException("A given set is not sampled.", nameof(assignment));
        }

        var sampler = await _samplers.GetAsync(run.Series, () =>
            files.SamplerAsync(run, model.NoiseRange, assignment.Cancellation)
        );
        return await RunFailedException.BlamingAsync(ModelPart.Network.Role, model.File, () =>
            SampleAsync(assignment, chunk, model, sampler)
        );
    }

    public void Dispose()
    {
        _samplers.Dispose();
        _inputs.Dispose();
    }

    private static void RequireFinite(float[] samples, Chunk chunk, string what, string advice)
    {
        if (ChunkParts.FirstSeedNotFinite(samples, chunk) is { } seed)
        {
            throw new RunFailedException($"The {what} of seed {seed} is not finite. {advice}");
        }
    }

    private async Task<IInputValues[]> OpenConditioningAsync(Assignment assignment)
    {
        var opener = new ConditioningFiles(
            file => RunFailedException.BlamingAsync("file", file, () => files.OpenAsync(file, assignment.Cancellation)),
            FileCache.ScratchIn(settings.CacheFolder)
        );
        var inputs = new List<IInputValues>();
        foreach (var part in assignment.Series.Conditioning?.Parts ?? [])
        {
            inputs.Add(await _inputs.GetAsync(string.Join(' ', part.HashShare()), () => part.OpenAsync(opener)));
        }

        return [.. inputs];
    }

    private async Task<ChunkPart> SampleAsync(Assignment assignment, Chunk chunk, JobModel model, Sampler sampler)
    {
        var job = assignment.Job.Layout.Job;
        var cancellation = assignment.Cancellation;
        var loaded = await metrics.StageAsync("load", () => sessions.ModelAsync(job, model, cancellation));
        var inputs = await OpenConditioningAsync(assignment);
        var warning = await thread.RunAsync(() =>
        {
            var graph = loaded.Sampling.Prepare(inputs, sampler, job.ChunkSize, cancellation);
            return loaded.Sampling.ConventionWarning(graph, inputs, chunk.Seeds.Count, cancellation);
        });

        var clock = Stopwatch.StartNew();
        var samples = await metrics.StageAsync("sample", () =>
            thread.RunAsync(() => RunSampler(assignment, chunk, loaded, inputs, sampler))
        );
        RequireFinite(
            samples,
            chunk,
            "sample",
            warning ?? "Try more steps or a narrower range of sigma, and check the model at that range's ends."
        );
        if (model.Parts[ModelPart.Decoder] is { } decoder && loaded.Decoding is { } decoding)
        {
            samples = await DecodeAsync(samples, decoder, decoding, cancellation);
            RequireFinite(samples, chunk, "decoded image", "Check the decoder's weights.");
        }

        metrics.Samples.Add(chunk.Seeds.Count);
        var values = job.StoresBytesOf(model) ? Picture.Quantise(samples) : ChunkParts.BytesOf(samples);
        var key = ChunkStore.Key(assignment.Series, chunk, ChunkStore.Samples);
        var part = parts.Create(key, values, ChunkPart.HashOf(values), clock.Elapsed, loaded.Sampling.Batch);
        return part with { Header = part.Header with { Warning = warning } };
    }

    private float[] RunSampler(
        Assignment assignment,
        Chunk chunk,
        LoadedModel loaded,
        IInputValues[] inputs,
        Sampler sampler
    )
    {
        ulong[] seeds = [.. chunk.Seeds.All];
        return loaded.Sampling.SampleWith(inputs, sampler, seeds, OnCalls, assignment.Cancellation);

        void OnCalls(int calls)
        {
            metrics.Calls.Add(calls);
            assignment.Held.Advance(calls / ((double)seeds.Length * sampler.Nfe));
        }
    }

    private Task<float[]> DecodeAsync(
        float[] latents,
        StoredFile decoder,
        DecodingSession decoding,
        CancellationToken cancellation
    ) =>
        RunFailedException.BlamingAsync(ModelPart.Decoder.Role, decoder, () =>
            metrics.StageAsync("decode", () => thread.RunAsync(() => decoding.Decode(latents, cancellation)))
        );
}
