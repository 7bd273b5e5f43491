using Ddram.Models.Runtime;
using Ddram.Shared.Messaging;
using Ddram.Worker.Lifetime;
using MassTransit;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Chunks;

/// <summary>Makes a chunk and says how that ended. The message is acknowledged only after that.</summary>
internal sealed partial class ChunkConsumer(
    WorkSlots slots,
    ChunkMaker maker,
    Announcer announcer,
    WorkerMetrics metrics,
    IHostApplicationLifetime host,
    ILogger<ChunkConsumer> logger
) : IConsumer<MakeChunk>
{
    // Keeps a fault that is quick to meet, such as a full disk, from sending the chunk round in a tight loop.
    private static readonly TimeSpan PauseAfterTrouble = TimeSpan.FromSeconds(1);

    public async Task Consume(ConsumeContext<MakeChunk> context)
    {
        var chunk = context.Message;
        using var held = slots.Hold(chunk, context.CancellationToken);
        ChunkEnded ended;
        try
        {
            ended = new ChunkEnded(chunk, await maker.MakeAsync(held));
        }
        catch (OperationCanceledException)
            when (held.Cancellation.IsCancellationRequested || context.CancellationToken.IsCancellationRequested)
        {
            // If the bus has let go of the message, the broker hands it to another worker.
            context.CancellationToken.ThrowIfCancellationRequested();
            ended = new ChunkEnded(chunk, ChunkEnd.GivenBack);
        }
        catch (Exception error)
        {
            LogTrouble(error, chunk.JobId, chunk.Series, chunk.Index);
            if (RuntimeErrors.IsOfDevice(error) && !RuntimeErrors.IsOutOfMemory(error))
            {
                // After a CUDA error the process's context stays broken, and would spoil every later chunk.
                Environment.ExitCode = 1;
                host.StopApplication();
            }

            await Task.Delay(PauseAfterTrouble, context.CancellationToken);
            ended = new ChunkEnded(chunk, ChunkEnd.GivenBack, error.Message);
        }

        metrics.Chunks.Add(
            ended.End switch
            {
                ChunkEnd.Stored => "stored",
                ChunkEnd.Failed => "failed",
                _ => ended.Trouble is null ? "given_back" : "trouble",
            }
        );
        LogEnd(chunk.JobId, chunk.Series, chunk.Index, ended.End);
        await announcer.AnnounceAsync(ended);
    }

    [LoggerMessage(LogLevel.Debug, "Chunk {Series}/{Chunk} of job {JobId}: {End}")]
    private partial void LogEnd(string jobId, int series, int chunk, ChunkEnd end);

    [LoggerMessage(LogLevel.Warning, "Giving back chunk {Series}/{Chunk} of job {JobId}")]
    private partial void LogTrouble(Exception error, string jobId, int series, int chunk);
}
