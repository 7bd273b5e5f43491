using System.Runtime.InteropServices;

namespace Ddram.Formats.Torch;

/// <summary>The bytes behind one or more tensors. In the legacy form they come after the tensors that use them.</summary>
/// <param name="type">PyTorch's class, such as FloatStorage.</param>
internal sealed class Storage(string type)
{
    public string Type => type;

    public int ElementSize { get; } =
        type switch
        {
            "DoubleStorage" or "LongStorage" => 8,
            "FloatStorage" or "IntStorage" => 4,
            "HalfStorage" or "BFloat16Storage" or "ShortStorage" => 2,
            "ByteStorage" or "CharStorage" or "BoolStorage" => 1,
            _ => throw new InvalidDataException(
                $"it holds tensors of a type that is not supported ({type[..Math.Min(type.Length, 60)]})."
            ),
        };

    public ReadOnlyMemory<byte> Bytes { get; set; }
}

/// <summary>A strided view of a storage. Nothing is copied until its values are asked for.</summary>
internal sealed class Tensor(Storage storage, long offset, long[] shape, long[] strides)
{
    public long[] Shape => shape;

    /// <summary>The values in C order, in a new array.</summary>
    /// <exception cref="InvalidDataException">The view reaches outside its storage.</exception>
    public float[] ToFloats()
    {
        // In floating point, since a file may state lengths whose product overflows.
        var (available, count) = (
            storage.Bytes.Length / storage.ElementSize,
            shape.Aggregate(1.0, (product, length) => product * length)
        );
        var reach = count == 0 ? 0 : 1 + shape.Zip(strides, (length, stride) => (length - 1.0) * stride).Sum();
        if (count > available || offset + reach > available)
        {
            throw new InvalidDataException(
                "one of its tensors reaches outside its data, so the file is damaged. Get it again."
            );
        }

        return Widen(storage.Bytes.Span.Slice((int)offset * storage.ElementSize, (int)reach * storage.ElementSize));
    }

    // Before they are widened, so that a thin view of a large storage costs only its own size.
    private T[] Pick<T>(ReadOnlySpan<byte> bytes)
        where T : struct =>
        strides.SequenceEqual(Strides.Of(shape))
            ? MemoryMarshal.Cast<byte, T>(bytes).ToArray()
            : Strides.Gather(MemoryMarshal.Cast<byte, T>(bytes), 0, shape, strides);

    private float[] Convert<T>(ReadOnlySpan<byte> bytes, Converter<T, float> convert)
        where T : struct => Array.ConvertAll(Pick<T>(bytes), convert);

    private float[] Widen(ReadOnlySpan<byte> bytes) =>
        storage.Type switch
        {
            "FloatStorage" => Pick<float>(bytes),
            "HalfStorage" => Convert<Half>(bytes, value => (float)value),
            "BFloat16Storage" => Convert<ushort>(bytes, bits => BitConverter.Int32BitsToSingle(bits << 16)),
            "DoubleStorage" => Convert<double>(bytes, value => (float)value),
            "LongStorage" => Convert<long>(bytes, value => value),
            "IntStorage" => Convert<int>(bytes, value => value),
            "ShortStorage" => Convert<short>(bytes, value => value),
            "CharStorage" => Convert<sbyte>(bytes, value => value),
            _ => Convert<byte>(bytes, value => value),
        };
}
