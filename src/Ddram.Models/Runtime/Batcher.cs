using System.Runtime.ExceptionServices;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>
/// Cuts rows into batches and shares them among a device's streams. When memory runs out, it halves the batch for good
/// and starts again.
/// </summary>
internal sealed class Batcher
{
    private readonly Device _device;
    private int? _batch;

    /// <param name="batch">The most rows in a batch. Null takes the device's default.</param>
    public Batcher(Device device, int? batch)
    {
        if (batch <= 0)
        {
            throw new ArgumentOutOfRangeException(nameof(batch), batch, "A batch holds at least 1.");
        }

        _device = device;
        _batch = batch;
    }

    /// <summary>The default is a power of two, so that it divides the default chunk.</summary>
    public int BatchFor(int rowSize) => _batch ?? 1 << int.Log2(Math.Max(1, _device.DefaultBatchValues / rowSize));

    /// <param name="work">Does (stream, first row, count). Calls with one stream number never overlap.</param>
    /// <exception cref="InvalidDataException">The graph failed when it ran.</exception>
    public void Run(int rows, int rowSize, Action<int, int, int> work, CancellationToken cancellation)
    {
        while (true)
        {
            // A default batch is kept small enough for every stream to get one.
            var most = _batch is null ? CeilingOf(rows, _device.Streams) : rows;
            var size = Math.Clamp(BatchFor(rowSize), 1, Math.Max(1, most));
            try
            {
                Share(rows, size, work, cancellation);
                return;
            }
            catch (OnnxRuntimeException error) when (size > 1 && RuntimeErrors.IsOutOfMemory(error))
            {
                _batch = size / 2;
            }
            catch (OnnxRuntimeException error) when (RuntimeErrors.IsCallerGone(error))
            {
                // The run has not failed, and other processes may go on with it.
                throw new OperationCanceledException(error.Message, error);
            }
            catch (OnnxRuntimeException error) when (!RuntimeErrors.IsOfDevice(error))
            {
                throw new InvalidDataException($"it fails on a batch of {size}: {error.Message.Trim()}", error);
            }
        }
    }

    private static int CeilingOf(int dividend, int divisor) => (dividend + divisor - 1) / divisor;

    // Minutes of native work on the thread pool would starve a host's timers and I/O.
    private static Task StartThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Share(int rows, int size, Action<int, int, int> work, CancellationToken cancellation)
    {
        var taken = 0L;
        ExceptionDispatchInfo? failure = null;
        void TakeBatches(int stream)
        {
            try
            {
                while (Volatile.Read(ref failure) is null)
                {
                    var first = Interlocked.Add(ref taken, size) - size;
                    if (first >= rows)
                    {
                        return;
                    }

                    cancellation.ThrowIfCancellationRequested();
                    work(stream, (int)first, (int)Math.Min(size, rows - first));
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        // Stream 0 needs no thread of its own.
        var streams = Math.Min(_device.Streams, CeilingOf(rows, size));
        var others = Enumerable
            .Range(0, streams)
            .Skip(1)
            .Select(stream => StartThread(() => TakeBatches(stream)))
            .ToArray();
        _device.Drive(() => TakeBatches(0));
        Task.WaitAll(others, CancellationToken.None);
        failure?.Throw();
    }
}
