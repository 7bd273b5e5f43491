using System.Threading.Channels;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Wakes the dispatcher.</summary>
internal sealed class DispatchSignal
{
    // Any number of signals wake the dispatcher once.
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    public void Wake() => _wakeUps.Writer.TryWrite(true);

    public async Task WaitAsync(CancellationToken cancellation) => await _wakeUps.Reader.ReadAsync(cancellation);
}
