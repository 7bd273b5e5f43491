using System.Numerics;
using System.Runtime.InteropServices;

namespace Ddram.Formats.Numpy;

/// <summary>A type of plain number, as numpy names it.</summary>
/// <param name="Kind">f for floats, i and u for signed and unsigned integers, and b for booleans.</param>
/// <param name="Size">In bytes.</param>
internal readonly record struct NumberType(char Kind, int Size, bool IsBigEndian = false)
{
    public static NumberType UInt8 => new('u', 1);

    public static NumberType BigEndianUInt16 => new('u', 2, IsBigEndian: true);

    public bool IsFloat => Kind == 'f';

    public bool IsUInt8 => Kind == 'u' && Size == 1;

    public bool IsUInt16 => Kind == 'u' && Size == 2;

    /// <param name="text">numpy's type string, such as <c>&lt;f8</c>.</param>
    /// <exception cref="InvalidDataException">It is text, a complex number or some other type.</exception>
    public static NumberType Parse(string text)
    {
        var isKnown =
            text is ['<' or '>' or '|' or '=', _, _]
            && text[1..]
                is "f2"
                    or "f4"
                    or "f8"
                    or "i1"
                    or "i2"
                    or "i4"
                    or "i8"
                    or "u1"
                    or "u2"
                    or "u4"
                    or "u8"
                    or "b1";
        if (!isKnown)
        {
            throw new InvalidDataException(
                $"it holds an array of the type '{text}', where plain numbers are needed. Save it as float32 or uint8."
            );
        }

        return new NumberType(text[1], text[2] - '0', text[0] == '>');
    }

    /// <summary>Turns stored elements into doubles, one for each place in <paramref name="values"/>.</summary>
    public void Widen(ReadOnlySpan<byte> stored, Span<double> values)
    {
        stored = stored[..(values.Length * Size)];
        if (IsBigEndian)
        {
            stored = Swapped(stored);
        }

        switch (Kind, Size)
        {
            case ('f', 8):
                Widen<double>(stored, values);
                break;
            case ('f', 4):
                Widen<float>(stored, values);
                break;
            case ('f', 2):
                Widen<Half>(stored, values);
                break;
            case ('i', 8):
                Widen<long>(stored, values);
                break;
            case ('i', 4):
                Widen<int>(stored, values);
                break;
            case ('i', 2):
                Widen<short>(stored, values);
                break;
            case ('i', 1):
                Widen<sbyte>(stored, values);
                break;
            case ('u', 8):
                Widen<ulong>(stored, values);
                break;
            case ('u', 4):
                Widen<uint>(stored, values);
                break;
            case ('u', 2):
                Widen<ushort>(stored, values);
                break;
            default:
                Widen<byte>(stored, values);
                break;
        }
    }

    /// <summary>numpy's name for it, such as float32.</summary>
    public override string ToString() =>
        Kind switch
        {
            'f' => $"float{8 * Size}",
            'i' => $"int{8 * Size}",
            'u' => $"uint{8 * Size}",
            _ => "bool",
        };

    private static void Widen<T>(ReadOnlySpan<byte> stored, Span<double> values)
        where T : struct, INumberBase<T>
    {
        var source = MemoryMarshal.Cast<byte, T>(stored);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = double.CreateTruncating(source[i]);
        }
    }

    private byte[] Swapped(ReadOnlySpan<byte> stored)
    {
        var swapped = stored.ToArray();
        for (var start = 0; start < swapped.Length; start += Size)
        {
            Array.Reverse(swapped, start, Size);
        }

        return swapped;
    }
}
