using Ddram.Jobs.Resolved;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Worker.Lifetime;
using Ddram.Worker.Work;
using Microsoft.Extensions.Logging;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Worker.Compute;

/// <summary>
/// Makes whichever parts of a chunk the store lacks. It holds the device only to compute, so its uploads run beside
/// the next chunk.
/// </summary>
internal sealed partial class ChunkMaker(
    ChunkStore chunks,
    WorkerDevices devices,
    Attempts attempts,
    WorkClaims claims,
    WorkerMetrics metrics,
    ILogger<ChunkMaker> logger
) : IWorkKind
{
    /// <summary>How one try at a chunk ends.</summary>
    private enum TryEnd
    {
        Stored,
        ClaimedElsewhere,

        /// <summary>Its device has been emptied or dropped.</summary>
        DeviceFailed,

        /// <summary>Other samples were stored first, and the features must be of those.</summary>
        Overtaken,
    }

    public async Task<WorkEnd> CompleteAsync(Assignment assignment)
    {
        TryEnd end;
        do
        {
            end = await TryAsync(assignment);
        } while (end is TryEnd.DeviceFailed or TryEnd.Overtaken);

        return end == TryEnd.Stored ? WorkEnd.Stored : WorkEnd.ClaimedElsewhere;
    }

    private async Task<TryEnd> TryAsync(Assignment assignment)
    {
        var series = assignment.Series;
        var chunk = series.Chunks[assignment.Held.Item.Index];
        using var deviceTurn = await metrics.StageAsync("wait", () => assignment.Held.TakeTurnAsync(series.Setup));
        await using var claim = claims.TryTake(series.Hash, chunk.Name);
        if (claim is null)
        {
            return TryEnd.ClaimedElsewhere;
        }

        // The store is looked at only now, since a copy of this item may have been done during the wait.
        var missing = await FindMissingAsync(series, chunk, assignment.Cancellation);
        if (!missing.NeedsSamples && missing.Features.Count == 0)
        {
            return TryEnd.Stored;
        }

        MadeParts made;
        try
        {
            made = await attempts.RunCountedAsync(assignment, () =>
                ComputeInTurnAsync(deviceTurn, assignment, chunk, missing)
            );
        }
        catch (DeviceFailedException)
        {
            return TryEnd.DeviceFailed;
        }

        // Release the device so that the next chunk can compute. Keep the claim until the upload ends.
        deviceTurn.Dispose();
        return await metrics.StageAsync("upload", () => UploadAsync(made, assignment.Cancellation));
    }

    private async Task<MissingParts> FindMissingAsync(Series series, Chunk chunk, CancellationToken cancellation)
    {
        var everything = new MissingParts(NeedsSamples: true, StoredSamples: null, series.Extractions);
        if (series.IsSampled && !await HasAsync(ChunkStore.Samples))
        {
            return everything;
        }

        var features = new List<Extraction>();
        foreach (var extraction in series.Extractions)
        {
            if (!await HasAsync(extraction.PartName))
            {
                features.Add(extraction);
            }
        }

        // Samples are large, so they are read only to make features of them.
        if (!series.IsSampled || features.Count == 0)
        {
            return new MissingParts(NeedsSamples: false, StoredSamples: null, features);
        }

        var samples = await chunks.ReadSamplesAsync(series, chunk, cancellation);
        return samples is null ? everything : new MissingParts(NeedsSamples: false, samples, features);

        Task<bool> HasAsync(string part) => chunks.HasAsync(ChunkStore.Key(series, chunk, part), cancellation);
    }

    /// <exception cref="DeviceFailedException">The chunk can be tried again.</exception>
    private async Task<MadeParts> ComputeInTurnAsync(
        Turns.Turn turn,
        Assignment assignment,
        Chunk chunk,
        MissingParts missing
    )
    {
        try
        {
            return await ComputeAsync(devices.Of(turn), assignment, chunk, missing);
        }
        catch (OnnxRuntimeException error)
        {
            var hasRecovered = devices.TryRecover(turn, error);
            if (hasRecovered)
            {
                throw new DeviceFailedException(error);
            }

            throw;
        }
    }

    private async Task<MadeParts> ComputeAsync(
        DeviceWork device,
        Assignment assignment,
        Chunk chunk,
        MissingParts missing
    )
    {
        LogComputing(assignment.Held.Item, device.Device.Name);
        ChunkPart? newSamples = null;
        if (missing.NeedsSamples)
        {
            await device.Extractor.TryExtractorsAsync(assignment);
            newSamples = await device.Sampler.SampleAsync(assignment, chunk);
        }

        var samples = newSamples ?? missing.StoredSamples;
        var features = new List<ChunkPart>();
        foreach (var extraction in missing.Features)
        {
            var part = await metrics.StageAsync("features", () =>
                device.Extractor.ExtractAsync(assignment, chunk, extraction, samples)
            );
            features.Add(part);
        }

        metrics.Own.AddChunk();
        return new MadeParts(newSamples, features);
    }

    private async Task<TryEnd> UploadAsync(MadeParts made, CancellationToken cancellation)
    {
        if (made.Samples is { } samples)
        {
            var isFirst = await chunks.AddAsync(samples, cancellation);
            var stored = isFirst ? samples : await chunks.ReadAsync(samples.Header.Key, cancellation);
            if (stored?.Header.SamplesSha256 != samples.Header.SamplesSha256)
            {
                return TryEnd.Overtaken;
            }
        }

        await Task.WhenAll(made.Features.Select(part => chunks.AddAsync(part, cancellation)));
        return TryEnd.Stored;
    }

    [LoggerMessage(LogLevel.Debug, "Computing {Work} on {Device}")]
    private partial void LogComputing(WorkItem work, string device);

    private sealed record MissingParts(bool NeedsSamples, ChunkPart? StoredSamples, IReadOnlyList<Extraction> Features);

    private sealed record MadeParts(ChunkPart? Samples, IReadOnlyList<ChunkPart> Features);
}
