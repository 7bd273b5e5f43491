using Ddram.Shared.Messaging;

namespace Ddram.Worker.Lifetime;

/// <summary>A work item, from its delivery to this worker until its acknowledgement.</summary>
internal sealed class HeldWork : IDisposable
{
    private readonly WorkSlots _slots;
    private readonly CancellationToken _delivery;
    private readonly CancellationTokenSource _abandon = new();
    private readonly CancellationTokenRegistration _onStop;
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _progress = new();

    /// <param name="delivery">Cancelled when the bus takes the item back.</param>
    /// <param name="stop">Cancelled when the worker's drain is over. It ends work that has begun.</param>
    public HeldWork(WorkSlots slots, WorkItem item, CancellationToken delivery, CancellationToken stop)
    {
        _slots = slots;
        _delivery = delivery;
        Item = item;
        _onStop = stop.Register(AbandonIfBegun);
    }

    public WorkItem Item { get; }

    /// <summary>
    /// Ends when the worker is done with earlier deliveries of the same item. This one waits for their upload, so that
    /// it finds the result in the store and does not compute it again.
    /// </summary>
    public required Task EarlierCopies { get; init; }

    /// <summary>Whether it has had a turn to compute.</summary>
    public bool HasBegun { get; set; }

    /// <summary>How much of the computing is done, from 0 to 1.</summary>
    public double Share { get; private set; }

    public Task Released => _released.Task;

    /// <summary>Losing the broker does not cancel this: work that has begun is still worth storing.</summary>
    public CancellationToken Cancellation => _abandon.Token;

    /// <summary>Waits for this item's turn to compute. Disposing of the result ends the turn.</summary>
    /// <param name="setup">What the item needs loaded.</param>
    public async Task<Turns.Turn> TakeTurnAsync(string setup)
    {
        var takenBack = HasBegun ? CancellationToken.None : _delivery;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(Cancellation, takenBack);
        return await _slots.TakeTurnAsync(this, setup, either.Token);
    }

    public void Advance(double share)
    {
        lock (_progress)
        {
            Share = Math.Min(1, Share + share);
        }
    }

    public void Abandon() => _abandon.Cancel();

    public void Dispose()
    {
        _slots.Release(this);
        _onStop.Dispose();
        _abandon.Dispose();
        _released.SetResult();
    }

    private void AbandonIfBegun()
    {
        if (HasBegun)
        {
            Abandon();
        }
    }
}
