using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Benchmarks;

/// <summary>Stands in for a GPU, by sleeping through each chunk of a model that takes no time.</summary>
internal sealed class SleepingDevice(TimeSpan chunkTime) : Device("stand-in", streams: 1)
{
    private static int _computing;

    private readonly Device _cpu = Cpu(1);

    // The first chunk is cut short at random, since real workers do not end their chunks all at once.
    private TimeSpan _next = chunkTime * Random.Shared.NextDouble();

    /// <summary>How many of this process's devices are at work.</summary>
    public static int Computing => Volatile.Read(ref _computing);

    internal override int DefaultBatchValues => _cpu.DefaultBatchValues;

    internal override bool HasOwnMemory => false;

    internal override void Drive(Action work)
    {
        Interlocked.Increment(ref _computing);
        Thread.Sleep(_next);
        _next = chunkTime;
        work();
        Interlocked.Decrement(ref _computing);
    }

    internal override void Copy(OrtValue from, OrtValue to) => _cpu.Copy(from, to);

    internal override OrtMemoryInfo CreateMemoryInfo() => _cpu.CreateMemoryInfo();

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings)
    {
        // The CPU's provider is always there.
    }
}
