using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>A device whose tensors lie in the host's memory.</summary>
internal abstract class HostDevice(string name, int streams) : Device(name, streams)
{
    internal override bool HasOwnMemory => false;

    internal override OrtMemoryInfo CreateMemoryInfo() =>
        new(OrtMemoryInfo.allocatorCPU, OrtAllocatorType.DeviceAllocator, 0, OrtMemType.Default);

    internal override void Copy(OrtValue from, OrtValue to) =>
        from.GetTensorDataAsSpan<float>().CopyTo(to.GetTensorMutableDataAsSpan<float>());
}
