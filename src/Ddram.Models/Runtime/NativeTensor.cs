using Ddram.Formats;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Runtime;

/// <summary>A tensor that ONNX Runtime owns. It lasts until the kernel that was given it returns.</summary>
internal readonly unsafe struct NativeTensor(void* values, ElementType type, long[] shape)
{
    /// <summary>For a tensor of float32.</summary>
    public float* Values => (float*)values;

    public long[] Shape { get; } = shape;

    public ReadOnlySpan<byte> Bytes => new(values, checked((int)(Strides.Count(Shape) * ElementBytes)));

    private int ElementBytes =>
        type switch
        {
            ElementType.UInt8 or ElementType.Bool => 1,
            ElementType.Float16 => 2,
            ElementType.Float32 or ElementType.Int32 => 4,
            ElementType.Float64 or ElementType.Int64 => 8,
            _ => throw new InvalidDataException($"A kernel cannot take a tensor of the type {type}."),
        };
}
