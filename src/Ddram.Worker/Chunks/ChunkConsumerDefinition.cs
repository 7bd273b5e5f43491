using Ddram.Shared.Messaging;
using Ddram.Worker.Lifetime;
using MassTransit;

namespace Ddram.Worker.Chunks;

internal sealed class ChunkConsumerDefinition : ConsumerDefinition<ChunkConsumer>
{
    public ChunkConsumerDefinition() => EndpointName = BusSetup.ChunkQueue;

    protected override void ConfigureConsumer(
        IReceiveEndpointConfigurator endpointConfigurator,
        IConsumerConfigurator<ChunkConsumer> consumerConfigurator,
        IRegistrationContext context
    )
    {
        // The default of 16 or more would let one worker hoard chunks while others stand idle.
        endpointConfigurator.PrefetchCount = WorkSlots.Places;
        endpointConfigurator.ConcurrentMessageLimit = WorkSlots.Places;
        endpointConfigurator.ConfigureConsumeTopology = false;
        (endpointConfigurator as IRabbitMqReceiveEndpointConfigurator)?.SetQuorumQueue();

        // Nobody reads an error queue. The coordinator sends again whatever it does not hear of.
        endpointConfigurator.PublishFaults = false;
        endpointConfigurator.DiscardFaultedMessages();
        endpointConfigurator.DiscardSkippedMessages();
    }
}
