using Ddram.Shared.Messaging;

namespace Ddram.Worker.Lifetime;

/// <summary>
/// The items that this worker holds, and their turns. Chunks take turns at the devices. Scoring needs only the CPU, so
/// it runs beside the chunks, one run at a time.
/// </summary>
internal sealed class WorkSlots(int devices, TimeProvider time) : IDisposable
{
    private readonly Turns _deviceTurns = new(devices, time);
    private readonly Turns _scoringTurns = new(places: 1, time);
    private readonly Lock _lock = new();
    private readonly HashSet<HeldWork> _held = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _drainBegun = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The pod's name on Kubernetes. The process id tells apart workers that share a machine.</summary>
    public string WorkerName { get; init; } = $"{Environment.MachineName}-{Environment.ProcessId}";

    /// <summary>How many items it holds at once.</summary>
    public int Count => IWorkHandler.SlotsPerDevice * devices;

    public int DevicesInService => _deviceTurns.InService;

    /// <summary>Ends when the worker is told to stop.</summary>
    public Task DrainBegun => _drainBegun.Task;

    /// <param name="delivery">Cancelled when the bus takes the item back.</param>
    public HeldWork Hold(WorkItem item, CancellationToken delivery)
    {
        lock (_lock)
        {
            var earlierCopies = _held.Where(other => other.Item == item).Select(other => other.Released);
            var held = new HeldWork(this, item, delivery, _stop.Token) { EarlierCopies = Task.WhenAll(earlierCopies) };
            _held.Add(held);
            return held;
        }
    }

    public void Release(HeldWork held)
    {
        lock (_lock)
        {
            _held.Remove(held);
        }
    }

    public (bool HasRoom, WorkProgress[] Held) Report()
    {
        lock (_lock)
        {
            var hasRoom = !DrainBegun.IsCompleted && _held.Count < Count;
            return (hasRoom, [.. _held.Select(held => new WorkProgress(held.Item, held.Share))]);
        }
    }

    /// <summary>Once the worker drains, an item that has not begun waits here until the bus takes it back.</summary>
    public async Task<Turns.Turn> TakeTurnAsync(HeldWork held, string setup, CancellationToken cancellation)
    {
        var turns = held.Item.IsScoring ? _scoringTurns : _deviceTurns;
        await held.EarlierCopies.WaitAsync(cancellation);
        var turn = await turns.TakeAsync(setup, cancellation);
        lock (_lock)
        {
            if (!DrainBegun.IsCompleted)
            {
                held.HasBegun = true;
            }
        }

        if (!held.HasBegun)
        {
            turn.Dispose();
            await Task.Delay(Timeout.Infinite, cancellation);
        }

        return turn;
    }

    /// <summary>
    /// Begins no more items, and waits for those that have begun. After the timeout they are abandoned.
    /// </summary>
    public async Task DrainAsync(TimeSpan timeout, CancellationToken cancellation)
    {
        Task finished;
        lock (_lock)
        {
            _drainBegun.TrySetResult();
            finished = Task.WhenAll(_held.Where(held => held.HasBegun).Select(held => held.Released));
        }

        await finished.WaitAsync(timeout, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _stop.CancelAsync();
        await finished.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        _deviceTurns.Dispose();
        _scoringTurns.Dispose();
        _stop.Dispose();
    }
}
