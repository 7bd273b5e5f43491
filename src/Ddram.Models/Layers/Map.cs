using Ddram.Models.Onnx;

namespace Ddram.Models.Layers;

/// <summary>A feature map: activations of N × channels × height × width, in the import's precision.</summary>
internal sealed record Map(Value Value, int Channels, int Height, int Width)
{
    public long Pixels => (long)Height * Width;

    /// <summary>For messages.</summary>
    public string Shape => $"{Channels} x {Height} x {Width}";

    /// <summary>Other values of the same shape.</summary>
    public Map With(Value value) => this with { Value = value };
}
