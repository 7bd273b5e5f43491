using System.Diagnostics;
using Ddram.Formats.Images;
using Ddram.Sampling;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Ddram.Shared.Tables;
using Ddram.Worker.Work;

namespace Ddram.Worker.Compute;

/// <summary>Makes a chunk's samples on the device. For one caller at a time.</summary>
internal sealed class ChunkSampler(Sessions sessions, InputFiles files, ChunkParts parts, WorkerMetrics metrics)
    : IDisposable
{
    // Planning many steps takes a while, and the chunks of several jobs come in turns.
    private readonly RecentlyUsed<Sampler> _samplers = new(capacity: 8);

    public async Task<ChunkPart> SampleAsync(Assignment assignment, Chunk chunk)
    {
        if (assignment.Series is not { Model: { } model, Run: { } run })
        {
            throw new ArgumentException("A given set is not sampled.", nameof(assignment));
        }

        var sampler = await _samplers.GetAsync(run.Series, () =>
            files.SamplerAsync(run, model.NoiseRange, assignment.Cancellation)
        );
        return await RunFailedException.BlamingAsync("model", model.File, () =>
            SampleAsync(assignment, chunk, model, sampler)
        );
    }

    public void Dispose() => _samplers.Dispose();

    private async Task<ChunkPart> SampleAsync(Assignment assignment, Chunk chunk, JobModel model, Sampler sampler)
    {
        var job = assignment.Job.Layout.Job;
        var cancellation = assignment.Cancellation;
        var session = await metrics.StageAsync("load", () => sessions.DenoiserAsync(job, model, cancellation));

        await OwnThread.RunAsync(() => session.Prepare(sampler));

        ulong[] seeds = [.. chunk.Seeds.All];
        void OnCalls(int calls)
        {
            metrics.Calls.Add(calls);
            assignment.Held.Advance(calls / ((double)seeds.Length * sampler.Nfe));
        }

        var clock = Stopwatch.StartNew();
        var samples = await metrics.StageAsync("sample", () =>
            OwnThread.RunAsync(() => session.Sample(sampler, seeds, job.Class, OnCalls, cancellation))
        );
        if (ChunkParts.FirstSeedNotFinite(samples, chunk) is { } seed)
        {
            throw new RunFailedException(
                $"The sample of seed {seed} is not finite. "
                    + "Try more steps or a narrower range of sigma, and check the model at that range's ends."
            );
        }

        metrics.Samples.Add(seeds.Length);
        var values = job.StoresBytesOf(model) ? Picture.Quantise(samples) : ChunkParts.BytesOf(samples);
        var key = ChunkStore.Key(assignment.Series, chunk, ChunkStore.Samples);
        return parts.Create(key, values, ChunkPart.HashOf(values), clock.Elapsed, session.Batch);
    }
}
