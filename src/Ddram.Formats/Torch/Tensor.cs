using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Ddram.Formats.Torch;

/// <summary>A strided view of a storage. Nothing is read until its values are asked for.</summary>
internal sealed class Tensor(Storage storage, long offset, long[] shape, long[] strides)
{
    // A view that skips more than this share of what it spans is read one element at a time.
    private const int ThinView = 64;

    public long[] Shape => shape;

    /// <summary>The class of its storage, such as FloatStorage.</summary>
    public string Type => storage.Type;

    public bool IsFloatingPoint => Type is "FloatStorage" or "HalfStorage" or "BFloat16Storage" or "DoubleStorage";

    /// <summary>How many of the storage's elements lie from its first to its last.</summary>
    private double Reach => 1 + shape.Zip(strides, (length, stride) => (length - 1.0) * stride).Sum();

    /// <summary>A view of some indices of the first axis.</summary>
    public Tensor Slice(long first, long count) =>
        new(storage, offset + (first * strides[0]), [count, .. shape[1..]], strides);

    /// <summary>The number of its elements. None of them is read.</summary>
    /// <exception cref="InvalidDataException">The view reaches outside its storage, or is too large.</exception>
    public int CheckedCount()
    {
        // In floating point, since a file may state lengths whose product overflows.
        var count = shape.Aggregate(1.0, (product, length) => product * length);
        if (count == 0)
        {
            return 0;
        }

        if (count > storage.Count || offset + Reach > storage.Count)
        {
            throw new InvalidDataException(
                "one of its tensors reaches outside its data, so the file is damaged. Get it again."
            );
        }

        if (count * Math.Max(storage.ElementSize, sizeof(float)) > Array.MaxLength)
        {
            throw new InvalidDataException("one of its tensors takes more than 2 GB, the limit.");
        }

        return (int)count;
    }

    /// <summary>The values in C order, in a new array.</summary>
    /// <exception cref="InvalidDataException">The view reaches outside its storage, or is too large.</exception>
    public float[] ToFloats() =>
        Type switch
        {
            "FloatStorage" => Read<float>(),
            "HalfStorage" => Widen(Read<Half>()),
            "BFloat16Storage" => Array.ConvertAll(Read<ushort>(), bits => BitConverter.Int32BitsToSingle(bits << 16)),
            "DoubleStorage" => Array.ConvertAll(Read<double>(), value => (float)value),
            "LongStorage" => Array.ConvertAll(Read<long>(), value => (float)value),
            "IntStorage" => Array.ConvertAll(Read<int>(), value => (float)value),
            "ShortStorage" => Array.ConvertAll(Read<short>(), value => (float)value),
            "CharStorage" => Array.ConvertAll(Read<sbyte>(), value => (float)value),
            _ => Array.ConvertAll(Read<byte>(), value => (float)value),
        };

    /// <summary>The elements in C order as they are stored, little-endian.</summary>
    /// <exception cref="InvalidDataException">The view reaches outside its storage, or is too large.</exception>
    public byte[] ToBytes() =>
        storage.ElementSize switch
        {
            1 => Read<byte>(),
            2 => MemoryMarshal.AsBytes(Read<short>().AsSpan()).ToArray(),
            4 => MemoryMarshal.AsBytes(Read<int>().AsSpan()).ToArray(),
            _ => MemoryMarshal.AsBytes(Read<long>().AsSpan()).ToArray(),
        };

    private static float[] Widen(Half[] halves)
    {
        var values = new float[halves.Length];
        TensorPrimitives.ConvertToSingle(halves, values);
        return values;
    }

    private T[] Read<T>()
        where T : struct
    {
        var count = CheckedCount();
        if (count == 0)
        {
            return [];
        }

        var reach = Reach;
        if (reach > (double)ThinView * count || reach * storage.ElementSize > Array.MaxLength)
        {
            return ReadOneByOne<T>(count);
        }

        var spanned = new T[(int)reach];
        storage.Read(offset, MemoryMarshal.AsBytes(spanned.AsSpan()));
        return strides.SequenceEqual(Strides.Of(shape)) ? spanned : Strides.Gather<T>(spanned, 0, shape, strides);
    }

    private T[] ReadOneByOne<T>(int count)
        where T : struct
    {
        var values = new T[count];
        var compactStrides = Strides.Of(shape);
        for (var index = 0; index < count; index++)
        {
            var place = offset;
            for (var axis = 0; axis < shape.Length; axis++)
            {
                place += index / compactStrides[axis] % shape[axis] * strides[axis];
            }

            storage.Read(place, MemoryMarshal.AsBytes(values.AsSpan(index, 1)));
        }

        return values;
    }
}
