using Ddram.Shared.Messaging;

namespace Ddram.Worker.Lifetime;

/// <summary>The chunks that this worker holds, and their turns at its one device.</summary>
internal sealed class WorkSlots : IDisposable
{
    /// <summary>One chunk computes while another uploads or waits.</summary>
    public const int Places = 2;

    private readonly SemaphoreSlim _device = new(1);
    private readonly HashSet<HeldChunk> _held = [];
    private readonly CancellationTokenSource _stop = new();
    private bool _draining;

    /// <summary>The pod's name on Kubernetes. The process id tells apart workers that share a machine.</summary>
    public string Name { get; } = $"{Environment.MachineName}-{Environment.ProcessId}";

    /// <param name="delivery">Cancelled when the bus lets go of the message.</param>
    public HeldChunk Hold(MakeChunk chunk, CancellationToken delivery)
    {
        lock (_held)
        {
            var held = new HeldChunk(this, chunk, delivery, _stop.Token)
            {
                EarlierCopies = Task.WhenAll(
                    _held.Where(other => other.Chunk == chunk).Select(other => other.Released)
                ),
            };
            _held.Add(held);
            return held;
        }
    }

    public void Release(HeldChunk held)
    {
        lock (_held)
        {
            _held.Remove(held);
        }
    }

    public (bool HasRoom, ChunkProgress[] Chunks) Report()
    {
        lock (_held)
        {
            return (
                !_draining && _held.Count < Places,
                [.. _held.Select(held => new ChunkProgress(held.Chunk, held.Share))]
            );
        }
    }

    /// <summary>Once the worker drains, a chunk that has not begun waits here until the bus takes it back.</summary>
    public async Task<IDisposable> TakeDeviceAsync(HeldChunk held, CancellationToken cancellation)
    {
        await held.EarlierCopies.WaitAsync(cancellation);
        await _device.WaitAsync(cancellation);
        lock (_held)
        {
            held.HasBegun |= !_draining;
        }

        if (!held.HasBegun)
        {
            _device.Release();
            await Task.Delay(Timeout.Infinite, cancellation);
        }

        return new Turn(_device);
    }

    /// <summary>Begins no more chunks, and waits for those that have begun. After <paramref name="patience"/> they are abandoned.</summary>
    public async Task DrainAsync(TimeSpan patience, CancellationToken cancellation)
    {
        Task finished;
        lock (_held)
        {
            _draining = true;
            finished = Task.WhenAll(_held.Where(held => held.HasBegun).Select(held => held.Released));
        }

        await finished.WaitAsync(patience, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _stop.CancelAsync();
        await finished.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        _device.Dispose();
        _stop.Dispose();
    }

    private sealed class Turn(SemaphoreSlim device) : IDisposable
    {
        private SemaphoreSlim? _device = device;

        public void Dispose() => Interlocked.Exchange(ref _device, null)?.Release();
    }
}
