using System.Collections.Concurrent;
using System.Threading.Channels;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Wakes the dispatcher, and holds the jobs that it must look up in the store.</summary>
internal sealed class DispatchSignal
{
    private readonly Channel<bool> _bell = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private readonly ConcurrentDictionary<string, bool> _changed = [];

    public void Wake() => _bell.Writer.TryWrite(true);

    public void Changed(string jobId)
    {
        _changed[jobId] = true;
        Wake();
    }

    public IEnumerable<string> TakeChanged() => _changed.Keys.Where(id => _changed.TryRemove(id, out _));

    public async Task WaitAsync(CancellationToken cancellation) => await _bell.Reader.ReadAsync(cancellation);
}
