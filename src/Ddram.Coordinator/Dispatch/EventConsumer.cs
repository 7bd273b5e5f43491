using Ddram.Shared.Messaging;
using MassTransit;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Takes events from the broker.</summary>
internal sealed class EventConsumer(IEventHandler handler)
    : IConsumer<WorkEnded>,
        IConsumer<WorkerAlive>,
        IConsumer<JobChanged>,
        IConsumer<CoordinatorAlive>
{
    public Task Consume(ConsumeContext<WorkEnded> context) => Handle(context.Message);

    public Task Consume(ConsumeContext<WorkerAlive> context) => Handle(context.Message);

    public Task Consume(ConsumeContext<CoordinatorAlive> context) => Handle(context.Message);

    public Task Consume(ConsumeContext<JobChanged> context) => Handle(context.Message);

    private Task Handle(object message)
    {
        handler.Handle(message);
        return Task.CompletedTask;
    }
}
