using MassTransit;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Each coordinator has a queue of its own that expires after it. One that starts later reads the store instead.
/// </summary>
internal sealed class EventConsumerDefinition : ConsumerDefinition<EventConsumer>
{
    public EventConsumerDefinition() => EndpointName = $"ddram-events-{Guid.NewGuid():N}";

    protected override void ConfigureConsumer(
        IReceiveEndpointConfigurator endpointConfigurator,
        IConsumerConfigurator<EventConsumer> consumerConfigurator,
        IRegistrationContext context
    )
    {
        // One at a time keeps a worker's events in order.
        endpointConfigurator.ConcurrentMessageLimit = 1;
        endpointConfigurator.PrefetchCount = 256;
        endpointConfigurator.PublishFaults = false;
        endpointConfigurator.DiscardFaultedMessages();
        endpointConfigurator.DiscardSkippedMessages();
        if (endpointConfigurator is IRabbitMqReceiveEndpointConfigurator queue)
        {
            // It stays durable, since RabbitMQ 4.3 refuses transient queues.
            queue.AutoDelete = true;
            queue.QueueExpiration = TimeSpan.FromMinutes(1);
        }
    }
}
