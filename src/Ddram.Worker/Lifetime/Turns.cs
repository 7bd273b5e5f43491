namespace Ddram.Worker.Lifetime;

/// <summary>Numbered places, such as a worker's devices, each of which serves one item at a time.</summary>
internal sealed class Turns(int places, TimeProvider time) : IDisposable
{
    private readonly SemaphoreSlim _available = new(places);
    private readonly Lock _lock = new();
    private readonly List<int> _free = [.. Enumerable.Range(0, places)];
    private readonly string?[] _lastPurposes = new string?[places];

    // The places that are withdrawn for a time, each with the timer that brings it back.
    private readonly Dictionary<int, ITimer> _resting = [];
    private int _withdrawn;

    /// <summary>The places that have not been withdrawn. There is always one.</summary>
    public int InService => places - Volatile.Read(ref _withdrawn);

    /// <param name="purpose">
    /// A free place that last served the same is preferred, since it has its model loaded.
    /// </param>
    public async Task<Turn> TakeAsync(string purpose, CancellationToken cancellation)
    {
        await _available.WaitAsync(cancellation);
        lock (_lock)
        {
            var place = _free.FirstOrDefault(free => _lastPurposes[free] == purpose, _free[0]);
            _free.Remove(place);
            _lastPurposes[place] = purpose;
            return new Turn(this, place);
        }
    }

    /// <summary>Brings back at once the places that were withdrawn for a time.</summary>
    public void EndRests()
    {
        lock (_lock)
        {
            _resting.Keys.ToList().ForEach(Restore);
        }
    }

    public void Dispose()
    {
        EndRests();
        _available.Dispose();
    }

    private void Free(int place)
    {
        lock (_lock)
        {
            _free.Add(place);
        }

        _available.Release();
    }

    private bool TryWithdraw(int place, TimeSpan period)
    {
        lock (_lock)
        {
            if (InService == 1)
            {
                return false;
            }

            _withdrawn++;
            if (period != Timeout.InfiniteTimeSpan)
            {
                _resting[place] = time.CreateTimer(_ => Restore(place), state: null, period, Timeout.InfiniteTimeSpan);
            }
            return true;
        }
    }

    private void Restore(int place)
    {
        lock (_lock)
        {
            if (_resting.Remove(place, out var timer))
            {
                timer.Dispose();
                _withdrawn--;
                Free(place);
            }
        }
    }

    /// <summary>
    /// The use of one place. It may be disposed of twice, since a chunk ends its turn early to upload.
    /// </summary>
    internal sealed class Turn(Turns turns, int place) : IDisposable
    {
        private bool _hasEnded;

        public int Place => place;

        public Turns Source => turns;

        /// <summary>
        /// Ends the turn, and keeps others from its place for a time. It refuses to take the last place.
        /// </summary>
        public bool TryWithdraw(TimeSpan period)
        {
            _hasEnded = turns.TryWithdraw(place, period);
            return _hasEnded;
        }

        public void Dispose()
        {
            if (!Interlocked.Exchange(ref _hasEnded, true))
            {
                turns.Free(place);
            }
        }
    }
}
