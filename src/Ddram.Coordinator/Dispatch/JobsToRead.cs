using System.Threading.Channels;

namespace Ddram.Coordinator.Dispatch;

/// <summary>The jobs that must be looked up in the store. Each is given to one reader at a time.</summary>
internal sealed class JobsToRead
{
    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, bool> _changed = [];
    private readonly OrderedDictionary<string, bool> _routine = [];
    private readonly HashSet<string> _beingRead = [];

    // Holds a token for each time that a job may have become ready to be taken.
    private readonly Channel<bool> _wakeUps = Channel.CreateUnbounded<bool>();

    /// <summary>For a job that is known to have changed. It goes before those of a scan.</summary>
    public void AddChanged(string id) => Add(_changed, id);

    public void AddRoutine(string id) => Add(_routine, id);

    /// <summary>Waits for a job. Call <see cref="Finish"/> once it has been read.</summary>
    public async Task<string> TakeAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await _wakeUps.Reader.ReadAsync(cancellation);
            lock (_lock)
            {
                if (_changed.Keys.Concat(_routine.Keys).FirstOrDefault(id => !_beingRead.Contains(id)) is { } next)
                {
                    _changed.Remove(next);
                    _routine.Remove(next);
                    _beingRead.Add(next);
                    return next;
                }
            }
        }
    }

    public void Finish(string id)
    {
        lock (_lock)
        {
            _beingRead.Remove(id);
        }

        // The job may have been added again meanwhile.
        _wakeUps.Writer.TryWrite(true);
    }

    private void Add(OrderedDictionary<string, bool> line, string id)
    {
        lock (_lock)
        {
            var isNew = line.TryAdd(id, true);
            if (isNew)
            {
                _wakeUps.Writer.TryWrite(true);
            }
        }
    }
}
