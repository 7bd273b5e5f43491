namespace Ddram.Models.Devices;

/// <summary>A kind of device that users can ask for.</summary>
/// <param name="Name">As in <c>--device</c>.</param>
/// <param name="Title">As in a sentence.</param>
/// <param name="Find">Gives the device, or throws <see cref="NotSupportedException"/> with the cause.</param>
internal sealed record DeviceKind(string Name, string Title, Func<Device> Find)
{
    /// <summary>In the order that <c>auto</c> tries them. The last can always be had.</summary>
    public static IReadOnlyList<DeviceKind> All { get; } =
    [new("cuda", "CUDA", () => Device.Cuda()), new("cpu", "The CPU", () => Device.Cpu())];

    /// <summary>What <c>--device</c> takes.</summary>
    public static IEnumerable<string> Choices => All.Select(kind => kind.Name).Append("auto").Order();
}
