using Ddram.Shared.Messaging;
using MassTransit;

namespace Ddram.Worker.Work;

/// <summary>Takes work from the broker. A message is acknowledged only once its work has ended.</summary>
internal sealed class WorkConsumer(IWorkHandler handler) : IConsumer<WorkItem>
{
    public Task Consume(ConsumeContext<WorkItem> context) =>
        handler.HandleAsync(context.Message, context.CancellationToken);
}
