using Ddram.Shared.Messaging;
using MassTransit;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Notes events on the scheduler, and wakes the dispatcher.</summary>
internal sealed class EventConsumer(Scheduler scheduler, DispatchSignal signal, LeaderElection election)
    : IConsumer<ChunkEnded>,
        IConsumer<WorkerAlive>,
        IConsumer<JobChanged>,
        IConsumer<CoordinatorAlive>
{
    public Task Consume(ConsumeContext<ChunkEnded> context)
    {
        scheduler.Note(context.Message);
        if (context.Message.End == ChunkEnd.Stored)
        {
            signal.Wake();
        }
        else
        {
            signal.Changed(context.Message.Chunk.JobId);
        }

        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<WorkerAlive> context)
    {
        scheduler.Note(context.Message);
        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<CoordinatorAlive> context)
    {
        election.Note(context.Message);
        return Task.CompletedTask;
    }

    public Task Consume(ConsumeContext<JobChanged> context)
    {
        signal.Changed(context.Message.JobId);
        return Task.CompletedTask;
    }
}
