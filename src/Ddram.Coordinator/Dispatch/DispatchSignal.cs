using System.Collections.Concurrent;
using System.Threading.Channels;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Wakes the dispatcher, and holds the jobs that it must look up in the store.</summary>
internal sealed class DispatchSignal
{
    // Any number of signals wake the dispatcher once.
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private readonly ConcurrentDictionary<string, bool> _changedJobs = [];

    public void Wake() => _wakeUps.Writer.TryWrite(true);

    public void JobChanged(string jobId)
    {
        _changedJobs[jobId] = true;
        Wake();
    }

    public IEnumerable<string> TakeChangedJobs()
    {
        foreach (var id in _changedJobs.Keys)
        {
            _changedJobs.TryRemove(id, out _);
            yield return id;
        }
    }

    public async Task WaitAsync(CancellationToken cancellation) => await _wakeUps.Reader.ReadAsync(cancellation);
}
