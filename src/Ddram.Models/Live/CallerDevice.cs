using Ddram.Models.CpuKernels;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Live;

/// <summary>
/// Where the graph round a live network runs. The network's work is done by the <see cref="Caller"/>, on a device of
/// its own, and the little that is left stays on the host. One batch is prepared while the caller has the other.
/// </summary>
internal sealed class CallerDevice() : HostDevice("the caller's device", streams: 2)
{
    internal override int DefaultBatchValues => GpuDevice.BatchValues;

    /// <summary>The device for a graph of these networks, of which any may be absent.</summary>
    public static Device IfLive(Device otherwise, params ModelProto?[] networks) =>
        networks.OfType<ModelProto>().Any(LiveKernel.IsIn) ? new CallerDevice() : otherwise;

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings) =>
        CustomOperators.AddTo(options);
}
