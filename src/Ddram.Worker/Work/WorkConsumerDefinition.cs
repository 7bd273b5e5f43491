using Ddram.Shared.Messaging;
using Ddram.Worker.Lifetime;
using MassTransit;

namespace Ddram.Worker.Work;

internal sealed class WorkConsumerDefinition : ConsumerDefinition<WorkConsumer>
{
    private readonly int _slots;

    public WorkConsumerDefinition(WorkSlots slots)
    {
        _slots = slots.Count;
        EndpointName = BusSetup.WorkQueue;
    }

    protected override void ConfigureConsumer(
        IReceiveEndpointConfigurator endpointConfigurator,
        IConsumerConfigurator<WorkConsumer> consumerConfigurator,
        IRegistrationContext context
    )
    {
        // The default of 16 or more would let one worker hoard work while others stand idle.
        endpointConfigurator.PrefetchCount = _slots;
        endpointConfigurator.ConcurrentMessageLimit = _slots;
        endpointConfigurator.ConfigureConsumeTopology = false;
        if (endpointConfigurator is IRabbitMqReceiveEndpointConfigurator queue)
        {
            queue.SetQuorumQueue();
        }

        // Nobody reads an error queue. The coordinator sends again whatever it does not hear of.
        endpointConfigurator.PublishFaults = false;
        endpointConfigurator.DiscardFaultedMessages();
        endpointConfigurator.DiscardSkippedMessages();
    }
}
