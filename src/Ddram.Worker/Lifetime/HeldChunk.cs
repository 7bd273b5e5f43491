using Ddram.Shared.Messaging;

namespace Ddram.Worker.Lifetime;

/// <summary>A chunk from its delivery until its acknowledgement.</summary>
internal sealed class HeldChunk : IDisposable
{
    private readonly WorkSlots _slots;
    private readonly CancellationToken _delivery;
    private readonly CancellationTokenSource _abandon = new();
    private readonly CancellationTokenRegistration _onStop;
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _progress = new();

    /// <param name="stop">Ends the chunk's work, if that has begun.</param>
    public HeldChunk(WorkSlots slots, MakeChunk chunk, CancellationToken delivery, CancellationToken stop)
    {
        (_slots, Chunk, _delivery) = (slots, chunk, delivery);
        _onStop = stop.Register(() =>
        {
            if (HasBegun)
            {
                Abandon();
            }
        });
    }

    public MakeChunk Chunk { get; }

    /// <summary>Ends when the worker is done with earlier deliveries of this chunk. Not to wait for their upload would be to compute it again.</summary>
    public required Task EarlierCopies { get; init; }

    public bool HasBegun { get; set; }

    public double Share { get; private set; }

    public Task Released => _released.Task;

    /// <summary>Losing the broker does not cancel this: work that has begun is still worth storing.</summary>
    public CancellationToken Cancellation => _abandon.Token;

    public async Task<IDisposable> TakeDeviceAsync()
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(
            Cancellation,
            HasBegun ? CancellationToken.None : _delivery
        );
        return await _slots.TakeDeviceAsync(this, either.Token);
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
}
