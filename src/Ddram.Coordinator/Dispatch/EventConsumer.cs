using Ddram.Shared.Messaging;
using MassTransit;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Notes events on the board, and wakes the dispatcher.</summary>
internal sealed class EventConsumer(Board board, Inbox inbox, Seniority seniority)
    : IConsumer<ChunkEnded>,
        IConsumer<WorkerAlive>,
        IConsumer<JobChanged>,
        IConsumer<CoordinatorAlive>
{
    public Task Consume(ConsumeContext<ChunkEnded> context)
    {
        board.Note(context.Message);
        if (context.Message.End == ChunkEnd.Stored)
        {
            inbox.Wake();
        }
        else
        {
            inbox.Changed(context.Message.Chunk.JobId);
        }

        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<WorkerAlive> context)
    {
        board.Note(context.Message);
        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<CoordinatorAlive> context)
    {
        seniority.Note(context.Message);
        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<JobChanged> context)
    {
        inbox.Changed(context.Message.JobId);
        return Task.CompletedTask;
    }
}
