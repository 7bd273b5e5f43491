namespace Ddram.Models.Devices;

/// <summary>A kind of device that users can ask for.</summary>
/// <param name="Name">As in <c>--device</c>.</param>
/// <param name="Title">As in a sentence.</param>
/// <param name="Find">
/// Gives the device of a number, or throws <see cref="NotSupportedException"/> with the cause.
/// </param>
/// <param name="Count">How many this process sees. Null for a kind that has one device, with no number.</param>
internal sealed record DeviceKind(string Name, string Title, Func<int, Device> Find, Func<int>? Count = null)
{
    public static DeviceKind Cpu { get; } = new("cpu", "The CPU", _ => Device.Cpu());

    public static DeviceKind Cuda { get; } = new("cuda", "CUDA", Device.Cuda, () => CudaDriver.ListGpus().Count);

    public static IReadOnlyList<DeviceKind> All { get; } = [Cpu, Cuda, new("webgpu", "WebGPU", _ => Device.WebGpu())];

    /// <summary>What <c>--device</c> takes.</summary>
    public static IEnumerable<string> Choices => All.Select(kind => kind.Name).Prepend("auto");
}
