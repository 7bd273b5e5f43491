using System.Diagnostics;
using Ddram.Shared;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Shared.Telemetry;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker.Chunks;

/// <summary>Makes whichever parts of a chunk the store lacks. It holds the device only to compute, so its uploads run beside the next chunk.</summary>
/// <param name="claims">Null where a queue gives each chunk to one worker.</param>
internal sealed class ChunkMaker(
    JobRecords jobs,
    ChunkStore chunks,
    ChunkComputer computer,
    Attempts attempts,
    WorkerMetrics metrics,
    HostSettings settings,
    TimeProvider time,
    ChunkClaims? claims = null
)
{
    private static readonly TimeSpan BetweenPasses = TimeSpan.FromMilliseconds(20);

    public async Task<ChunkEnd> MakeAsync(HeldChunk held)
    {
        var (id, cancellation) = (held.Chunk.JobId, held.Cancellation);
        if (
            await jobs.StateAsync(id, cancellation) is not { Value: { Phase: JobPhase.Active } state }
            || await jobs.FindAsync(id, cancellation) is not { } layout
            || layout.Series.ElementAtOrDefault(held.Chunk.Series) is not { } series
            || series.Chunks.ElementAtOrDefault(held.Chunk.Index) is not { } chunk
        )
        {
            return ChunkEnd.GivenBack;
        }

        using var span = Instruments.Trace("make chunk", state.TraceParent, id, series.Index, held.Chunk.Index);
        using var watch = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var watching = AbandonIfUnwantedAsync(held, watch.Token);
        try
        {
            if (await jobs.HasFailedAsync(id, state.Round, series.Index, cancellation))
            {
                return ChunkEnd.Failed;
            }

            while (!await TryCompleteAsync(held, layout, series, chunk, state.Round))
            {
                // Another process is making the chunk, or stored other samples first. The next pass takes what it has stored.
                await Task.Delay(BetweenPasses, time, cancellation);
            }

            return ChunkEnd.Stored;
        }
        catch (RunFailedException failure)
        {
            span?.SetStatus(ActivityStatusCode.Error, failure.Message);

            // No run can be scored without its reference.
            foreach (var failed in series.Run is null ? layout.Series.Reverse() : [series])
            {
                await jobs.AddOutcomeAsync(
                    id,
                    state.Round,
                    failed.Index,
                    new Outcome { Error = failure.Message, IsBadInput = failure.IsBadInput },
                    cancellation
                );
            }

            return ChunkEnd.Failed;
        }
        finally
        {
            await watch.CancelAsync();
            await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<bool> TryCompleteAsync(HeldChunk held, JobLayout layout, Series series, Chunk chunk, int round)
    {
        if (layout.Job.NumericsVersion != Versions.Numerics)
        {
            throw new RunFailedException(
                $"The job needs numerics version {layout.Job.NumericsVersion}, and this worker has {Versions.Numerics}. Run one version of Ddram on every host, and send the job again."
            );
        }

        var cancellation = held.Cancellation;
        using var turn = await metrics.StageAsync("wait", held.TakeDeviceAsync);
        await using var claim = claims?.TryTake(series.Hash, chunk.Name);
        if (claims is not null && claim is null)
        {
            return false;
        }

        // The store is looked at only now, since a copy of this message may have been served during the wait.
        var stored = series.Run is null
            ? null
            : await chunks.ReadAsync(ChunkStore.Key(series, chunk, ChunkStore.Samples), ofSamples: null, cancellation);
        var toSample = stored is null ? series.Run : null;
        var missing = await series
            .Extractions.ToAsyncEnumerable()
            .Where(
                async (metric, token) =>
                    toSample is not null
                    || !await chunks.HasAsync(ChunkStore.Key(series, chunk, metric.Features), token)
            )
            .ToListAsync(cancellation);
        if (toSample is null && missing.Count == 0)
        {
            return true;
        }

        List<ChunkPart> features = [];
        var samples = await attempts.CountingAsync(
            Keys.Attempt(layout.Id, round, series.Index, held.Chunk.Index),
            chunk.Seeds.ToString(),
            async () =>
            {
                var made = toSample is null
                    ? stored
                    : await computer.SampleAsync(layout, series, toSample, chunk, held.Advance, cancellation);
                foreach (var metric in missing)
                {
                    features.Add(
                        await (
                            made is null
                                ? computer.ExtractReferenceAsync(series, chunk, metric, cancellation)
                                : computer.ExtractAsync(layout.Job, series, chunk, metric, made, cancellation)
                        )
                    );
                }

                return made;
            },
            cancellation
        );

        // The device is free during the upload, and the claim is not.
        turn.Dispose();
        return await metrics.StageAsync("upload", () =>
            UploadAsync(stored is null ? samples : null, features, cancellation)
        );
    }

    /// <summary>False if other samples were stored first, since features must be those of the stored samples.</summary>
    private async Task<bool> UploadAsync(ChunkPart? samples, List<ChunkPart> features, CancellationToken cancellation)
    {
        if (
            samples is not null
            && !await chunks.AddAsync(samples, cancellation)
            && (await chunks.ReadAsync(samples.Header.Key, ofSamples: null, cancellation))?.Header.SamplesSha256
                != samples.Header.SamplesSha256
        )
        {
            return false;
        }

        await Task.WhenAll(features.Select(part => chunks.AddAsync(part, cancellation)));
        return true;
    }

    private async Task AbandonIfUnwantedAsync(HeldChunk held, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(settings.Heartbeat, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            if (await jobs.StateAsync(held.Chunk.JobId, cancellation) is not { Value.Phase: JobPhase.Active })
            {
                held.Abandon();
            }
        }
    }
}
