using System.Runtime.InteropServices;
using System.Text;

namespace Ddram.Formats.Numpy;

/// <summary>An array as numpy stores it.</summary>
/// <param name="Type">numpy's type string, such as <c>&lt;f8</c>.</param>
internal sealed record NumpyArray(string Type, long[] Shape, byte[] Data, bool FortranOrder = false)
{
    public static NumpyArray Of(ReadOnlySpan<double> values, params long[] shape) =>
        new("<f8", shape, MemoryMarshal.AsBytes(values).ToArray());

    public static NumpyArray Of(long value) => new("<i8", [], BitConverter.GetBytes(value));

    public static NumpyArray Of(string text) => new($"<U{text.Length}", [], Encoding.UTF32.GetBytes(text));

    /// <summary>The bytes that an array of this type and shape takes.</summary>
    public static long ByteCount(string type, long[] shape)
    {
        if (
            type is not ['<' or '>' or '|' or '=', 'f' or 'i' or 'u' or 'b' or 'U' or 'S', ..]
            || !ushort.TryParse(type.AsSpan(2), out var size)
        )
        {
            throw new InvalidDataException($"it holds an array of the type '{type}', where plain numbers are needed.");
        }

        var bytes = shape.Aggregate(type[1] == 'U' ? 4.0 * size : size, (product, length) => product * length);
        return bytes <= Array.MaxLength
            ? (long)bytes
            : throw new InvalidDataException(
                $"its array of shape ({string.Join(", ", shape)}) takes more than 2 GB, the limit. Give fewer rows, or the statistics of them all."
            );
    }

    /// <summary>The values in C order.</summary>
    public double[] ToDoubles()
    {
        var data = LittleEndian();
        var values = Type[1..] switch
        {
            "f8" => Widen<double>(data),
            "f4" => Widen<float>(data),
            "f2" => Widen<Half>(data),
            "i8" => Widen<long>(data),
            "i4" => Widen<int>(data),
            "u1" => Widen<byte>(data),
            _ => throw new InvalidDataException(
                $"it holds an array of the type '{Type}'. Save it as float32 or float64."
            ),
        };
        return FortranOrder && Shape.Length > 1
            ? Strides.Gather<double>(values, 0, Shape, [.. Strides.Of([.. Enumerable.Reverse(Shape)]).Reverse()])
            : values;
    }

    public string ToText() => (Type[1] == 'U' ? Encoding.UTF32 : Encoding.ASCII).GetString(Data).TrimEnd('\0');

    private static double[] Widen<T>(ReadOnlySpan<byte> data)
        where T : struct, System.Numerics.INumberBase<T>
    {
        var source = MemoryMarshal.Cast<byte, T>(data);
        var values = new double[source.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = double.CreateTruncating(source[i]);
        }

        return values;
    }

    private byte[] LittleEndian()
    {
        var size = (int)ByteCount(Type, []);
        if (Type[0] != '>' || size < 2)
        {
            return Data;
        }

        byte[] swapped = [.. Data];
        for (var i = 0; i < swapped.Length; i += size)
        {
            Array.Reverse(swapped, i, size);
        }

        return swapped;
    }
}
