using Ddram.Models;

namespace Ddram.Worker.Compute;

/// <summary>The devices on which a worker computes.</summary>
/// <param name="Note">Is told which graphs a device takes, and when one is dropped. Without it, that is logged.</param>
internal sealed record ChosenDevices(IReadOnlyList<Device> All, Action<string>? Note = null)
{
    public string Names { get; } = string.Join(", ", All.Select(device => device.Name));
}
