using System.Runtime.ExceptionServices;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>Cuts rows into batches and shares them among a device's streams. Out of memory, it halves the batch for good and goes on.</summary>
internal sealed class Batcher(Device device, int? batch)
{
    // Values in a default batch. On a CPU it is small, so that no core waits long for another's last batch. A GPU wants 64 colour images of 64×64.
    private const int CpuValues = 1 << 12,
        CudaValues = 64 * 3 * 64 * 64;

    private int? _batch = batch is null or > 0
        ? batch
        : throw new ArgumentOutOfRangeException(nameof(batch), batch, "A batch holds at least 1.");

    /// <summary>The default is a power of two, so that it divides the default chunk.</summary>
    public int BatchFor(int rowSize) =>
        _batch ?? 1 << int.Log2(Math.Max(1, (device.IsCuda ? CudaValues : CpuValues) / rowSize));

    /// <param name="work">Does (stream, first row, count). Calls with one stream number never overlap.</param>
    /// <exception cref="InvalidDataException">The graph failed when it ran.</exception>
    public void Run(int rows, int rowSize, Action<int, int, int> work, CancellationToken cancellation)
    {
        while (true)
        {
            // A default batch leaves no stream without work.
            var size = Math.Clamp(
                BatchFor(rowSize),
                1,
                Math.Max(1, _batch is null ? (rows + device.Streams - 1) / device.Streams : rows)
            );
            try
            {
                Share(rows, size, work, cancellation);
                return;
            }
            catch (OnnxRuntimeException error) when (size > 1 && RuntimeErrors.IsOutOfMemory(error))
            {
                _batch = size / 2;
            }
            catch (OnnxRuntimeException error) when (!RuntimeErrors.IsOfDevice(error))
            {
                throw new InvalidDataException($"it fails on a batch of {size}: {error.Message.Trim()}", error);
            }
        }
    }

    private void Share(int rows, int size, Action<int, int, int> work, CancellationToken cancellation)
    {
        var taken = 0L;
        ExceptionDispatchInfo? failure = null;
        void Drain(int stream)
        {
            try
            {
                for (
                    long first;
                    Volatile.Read(ref failure) is null && (first = Interlocked.Add(ref taken, size) - size) < rows;

                )
                {
                    cancellation.ThrowIfCancellationRequested();
                    work(stream, (int)first, (int)Math.Min(size, rows - first));
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        // Threads of their own: minutes of native work on the pool would starve a host's timers and I/O.
        var others = Enumerable
            .Range(1, Math.Max(0, Math.Min(device.Streams, (rows + size - 1) / size) - 1))
            .Select(stream =>
                Task.Factory.StartNew(
                    () => Drain(stream),
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            )
            .ToArray();
        Drain(0);
        Task.WaitAll(others, CancellationToken.None);
        failure?.Throw();
    }
}
