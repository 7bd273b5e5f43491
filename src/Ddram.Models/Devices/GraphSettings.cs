using Ddram.Models.Tuning;

namespace Ddram.Models.Devices;

/// <summary>How a device is to run a graph.</summary>
/// <param name="Precision">The graph already has its number types. This says only what a GPU may round.</param>
internal sealed record GraphSettings(GraphForm Form, Precision Precision)
{
    public static GraphSettings Plain { get; } = new(GraphForm.Plain, Precision.Float32);
}
