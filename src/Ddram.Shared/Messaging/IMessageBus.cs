namespace Ddram.Shared.Messaging;

/// <summary>
/// Carries work to the workers and events to the coordinators, through a broker or within one process.
/// </summary>
internal interface IMessageBus
{
    /// <summary>Queues an item for whichever worker has room first.</summary>
    Task SendAsync(WorkItem item, CancellationToken cancellation);

    /// <summary>Tells every coordinator that is listening. Nothing is kept for one that is not.</summary>
    Task PublishAsync<T>(T message, CancellationToken cancellation)
        where T : class;
}

/// <summary>The worker's end of the bus.</summary>
internal interface IWorkHandler
{
    /// <summary>For each device, one item computes while the other uploads, waits or scores.</summary>
    const int SlotsPerDevice = 2;

    /// <summary>How many items this worker holds at once.</summary>
    int Slots { get; }

    /// <param name="delivery">Cancelled when the bus takes the item back.</param>
    Task HandleAsync(WorkItem item, CancellationToken delivery);
}

/// <summary>The coordinator's end of the bus. It must not block.</summary>
internal interface IEventHandler
{
    void Handle(object message);
}
