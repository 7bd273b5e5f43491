using MassTransit;

namespace Ddram.Shared.Messaging;

/// <summary>The bus of a cluster: RabbitMQ, through MassTransit.</summary>
internal sealed class BrokerBus(IBus bus) : IMessageBus
{
    public Task SendAsync(WorkItem item, CancellationToken cancellation) => bus.Publish(item, cancellation);

    public Task PublishAsync<T>(T message, CancellationToken cancellation)
        where T : class => bus.Publish(message, context => context.Durable = false, cancellation);
}
