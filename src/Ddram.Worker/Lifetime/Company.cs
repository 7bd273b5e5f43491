namespace Ddram.Worker.Lifetime;

/// <summary>Lets a worker's items compute side by side, or one of them with no other beside it.</summary>
internal sealed class Company(WorkSlots slots) : IDisposable
{
    private readonly SemaphoreSlim _seats = new(slots.Count);

    // Seats are taken by one item at a time, so that one that needs them all is not overtaken.
    private readonly SemaphoreSlim _door = new(1);

    /// <summary>Waits until the item may compute. Disposing of the result lets others in.</summary>
    public async Task<IDisposable> JoinAsync(bool alone, CancellationToken cancellation)
    {
        var taken = new TakenSeats(_seats);
        await _door.WaitAsync(cancellation);
        try
        {
            while (taken.Count < (alone ? slots.Count : 1))
            {
                await _seats.WaitAsync(cancellation);
                taken.Count++;
            }

            return taken;
        }
        catch (OperationCanceledException)
        {
            taken.Dispose();
            throw;
        }
        finally
        {
            _door.Release();
        }
    }

    public void Dispose()
    {
        _seats.Dispose();
        _door.Dispose();
    }

    private sealed class TakenSeats(SemaphoreSlim seats) : IDisposable
    {
        public int Count { get; set; }

        public void Dispose()
        {
            if (Count > 0)
            {
                seats.Release(Count);
            }
        }
    }
}
