using System.Runtime.InteropServices;
using System.Text;

namespace Ddram.Formats.Numpy;

/// <summary>An array as numpy stores it.</summary>
/// <param name="Type">numpy's type string, such as <c>&lt;f8</c>.</param>
internal sealed record NumpyArray(string Type, long[] Shape, byte[] Data, bool FortranOrder = false)
{
    public static NumpyArray Of(ReadOnlySpan<double> values, params long[] shape) =>
        new("<f8", shape, MemoryMarshal.AsBytes(values).ToArray());

    public static NumpyArray Of(ReadOnlySpan<long> values, long rows, long columns) =>
        new("<i8", [rows, columns], MemoryMarshal.AsBytes(values).ToArray());

    public static NumpyArray Of(long value) => new("<i8", [], BitConverter.GetBytes(value));

    public static NumpyArray Of(string text) => new($"<U{text.Length}", [], Encoding.UTF32.GetBytes(text));

    /// <summary>The bytes that an array of this type and shape takes.</summary>
    public static long ByteCount(string type, long[] shape)
    {
        var hasKnownKind = type is ['<' or '>' or '|' or '=', 'f' or 'i' or 'u' or 'b' or 'U' or 'S', ..];
        if (!hasKnownKind || !ushort.TryParse(type.AsSpan(2), out var size))
        {
            throw new InvalidDataException($"it holds an array of the type '{type}', where plain numbers are needed.");
        }

        // A character of text takes 4 bytes. The product is a double, since a file may state lengths that overflow a
        // long.
        var elementBytes = type[1] == 'U' ? 4.0 * size : size;
        var bytes = shape.Aggregate(elementBytes, (product, length) => product * length);
        if (bytes > Array.MaxLength)
        {
            throw new InvalidDataException(
                $"its array of shape ({string.Join(", ", shape)}) takes more than 2 GB, the limit. "
                    + "Give fewer rows, or the statistics of them all."
            );
        }

        return (long)bytes;
    }

    /// <summary>The values in C order.</summary>
    public double[] ToDoubles()
    {
        var type = NumberType.Parse(Type);
        var values = new double[Data.Length / type.Size];
        type.Widen(Data, values);
        return FortranOrder ? Strides.Gather<double>(values, 0, Shape, Strides.OfFortran(Shape)) : values;
    }

    public string ToText()
    {
        var encoding = Type[1] == 'U' ? Encoding.UTF32 : Encoding.ASCII;
        return encoding.GetString(Data).TrimEnd('\0');
    }
}
