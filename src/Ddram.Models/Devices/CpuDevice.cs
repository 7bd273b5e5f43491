using System.Runtime.InteropServices;
using Ddram.Models.Onnx;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>The CPU. Each core runs a batch of its own, which is faster than all cores on one batch.</summary>
internal sealed class CpuDevice(int cores) : Device(Describe(cores), streams: cores)
{
    // Small, so that no core waits long for another's last batch.
    internal override int DefaultBatchValues => 1 << 12;

    internal override bool HasOwnMemory => false;

    internal override OrtMemoryInfo CreateMemoryInfo() =>
        new(OrtMemoryInfo.allocatorCPU, OrtAllocatorType.DeviceAllocator, 0, OrtMemType.Default);

    private protected override ModelProto BestFormOf(ModelProto model) => Winograd.Rewrite(model);

    private static string Describe(int cores)
    {
        var count = cores == 1 ? "1 core" : $"{cores} cores";
        return $"cpu ({count}, {RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()})";
    }
}
