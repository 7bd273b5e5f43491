using Ddram.Shared.Messaging;

namespace Ddram.Simulation;

/// <summary>
/// A queue of work and a fan-out of events, as RabbitMQ gives them. It delays, drops, repeats and refuses messages.
/// </summary>
internal sealed class UnreliableBroker(World world)
{
    private readonly LinkedList<WorkItem> _queue = [];
    private readonly List<Consumer> _consumers = [];
    private readonly List<(Machine Machine, IEventHandler Handler)> _listeners = [];

    public IMessageBus BusFor(Machine machine) => new Bus(this, machine);

    public void Listen(Machine machine, IEventHandler handler)
    {
        _listeners.Add((machine, handler));
        machine.Died += () => _listeners.Remove((machine, handler));
    }

    public void Consume(Machine machine, IWorkHandler handler)
    {
        var consumer = new Consumer(machine, handler);
        _consumers.Add(consumer);
        machine.Died += () =>
        {
            _consumers.Remove(consumer);
            TakeBack(consumer);
            Deliver();
        };
        Deliver();
    }

    /// <summary>Takes back every delivery, as when the connections drop.</summary>
    public void Restart(bool losesQueue)
    {
        world.Log($"the broker restarts, and {(losesQueue ? "loses" : "keeps")} its queue");
        _consumers.ForEach(TakeBack);
        if (losesQueue)
        {
            _queue.Clear();
        }

        Deliver();
    }

    private void TakeBack(Consumer consumer)
    {
        foreach (var delivery in consumer.Unacknowledged)
        {
            _queue.AddFirst(delivery.Item);
            consumer.Machine.After(TimeSpan.Zero, delivery.TakenBack.Cancel);
        }

        consumer.Unacknowledged.Clear();
    }

    private void Deliver()
    {
        while (_queue.First is { Value: var item } && _consumers.Find(consumer => consumer.HasRoom) is { } next)
        {
            _queue.RemoveFirst();
            var delivery = new Delivery(item, new CancellationTokenSource());
            next.Unacknowledged.Add(delivery);
            next.Machine.After(world.Latency(), () => _ = HandleAsync(next, delivery));

            // Consumers take turns.
            _consumers.Remove(next);
            _consumers.Add(next);
        }
    }

    private async Task HandleAsync(Consumer consumer, Delivery delivery)
    {
        world.Log($"{consumer.Machine.Name} gets {delivery.Item}");
        try
        {
            await consumer.Handler.HandleAsync(delivery.Item, delivery.TakenBack.Token);
        }
        catch (OperationCanceledException) when (delivery.TakenBack.IsCancellationRequested)
        {
            // It is in the queue again.
        }
        catch (Exception error)
        {
            world.Require(!consumer.Machine.IsAlive, $"a worker let an error through: {error}");
        }

        consumer.Unacknowledged.Remove(delivery);
        Deliver();
    }

    private async Task CarryAsync(Machine sender, Action arrive)
    {
        await sender.WaitAsync(world.Latency());
        if (world.Strikes("refused messages", 0.01))
        {
            throw new IOException("The broker refused the message.");
        }

        if (world.Strikes("dropped messages", 0.03))
        {
            return;
        }

        arrive();
        if (world.Strikes("repeated messages", 0.03))
        {
            world.After(world.UpTo(20), arrive);
        }
    }

    private void Enqueue(WorkItem item)
    {
        _queue.AddLast(item);
        Deliver();
    }

    private void FanOut(object message)
    {
        foreach (var (machine, handler) in _listeners)
        {
            machine.After(world.Latency(), () => handler.Handle(message));
        }
    }

    private sealed record Delivery(WorkItem Item, CancellationTokenSource TakenBack);

    private sealed record Consumer(Machine Machine, IWorkHandler Handler)
    {
        public List<Delivery> Unacknowledged { get; } = [];

        public bool HasRoom => Unacknowledged.Count < Handler.Slots;
    }

    private sealed class Bus(UnreliableBroker broker, Machine machine) : IMessageBus
    {
        public Task SendAsync(WorkItem item, CancellationToken cancellation) =>
            broker.CarryAsync(machine, () => broker.Enqueue(item));

        public Task PublishAsync<T>(T message, CancellationToken cancellation)
            where T : class => broker.CarryAsync(machine, () => broker.FanOut(message));
    }
}
