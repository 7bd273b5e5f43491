using System.Buffers.Binary;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images.Decoders;

/// <summary>
/// PGM and PPM: a kind, the width, height and value of white as text, and then the values as bytes or as text.
/// </summary>
internal sealed class PnmDecoder
{
    private readonly byte[] _file;
    private int _position = 2;

    private PnmDecoder(byte[] file) => _file = file;

    private char Kind => (char)_file[1];

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'2' or (byte)'3' or (byte)'5' or (byte)'6', var next, ..]
        && (IsSpace(next) || next == '#');

    public static ImageLayout Measure(byte[] start) => new PnmDecoder(start).ReadHeader().Layout;

    public static RawImage Decode(byte[] file) => new PnmDecoder(file).Decode();

    private static bool IsSpace(byte character) => character is (byte)' ' or (>= (byte)'\t' and <= (byte)'\r');

    private (ImageLayout Layout, int White) ReadHeader()
    {
        var width = NextNumber();
        var height = NextNumber();
        var white = NextNumber();
        if (white is < 1 or > ushort.MaxValue)
        {
            throw ImageFormats.Damaged();
        }

        var type = white > byte.MaxValue ? NumberType.BigEndianUInt16 : NumberType.UInt8;
        return (ImageLayout.Checked(type, Kind is '3' or '6' ? 3 : 1, height, width, PixelOrder.ChannelsLast), white);
    }

    private RawImage Decode()
    {
        var (layout, white) = ReadHeader();

        // Every value takes at least a byte, so this is checked before anything is allocated.
        if (layout.Bytes / layout.Type.Size > _file.Length - _position)
        {
            throw ImageFormats.Damaged();
        }

        var data = Kind is '2' or '3' ? ReadText(layout, white) : ReadBinary(layout);
        return new RawImage(layout, data, white is byte.MaxValue or ushort.MaxValue ? null : white);
    }

    private byte[] ReadBinary(ImageLayout layout)
    {
        // One white space ends the header, since a pixel may look like more. Programs on Windows write a line's end as
        // two.
        var rest = _file.AsSpan(_position);
        var hasWindowsLineEnd = rest.StartsWith("\r\n"u8) && rest.Length == layout.Bytes + 2;
        var values = rest[(hasWindowsLineEnd ? 2 : 1)..];
        if (!IsSpace(rest[0]) || values.Length < layout.Bytes)
        {
            throw ImageFormats.Damaged();
        }

        return values[..layout.Bytes].ToArray();
    }

    private byte[] ReadText(ImageLayout layout, int white)
    {
        var data = new byte[layout.Bytes];
        for (var start = 0; start < data.Length; start += layout.Type.Size)
        {
            var value = NextNumber();
            if (value > white)
            {
                throw ImageFormats.Damaged();
            }

            if (layout.Type.IsUInt8)
            {
                data[start] = (byte)value;
            }
            else
            {
                BinaryPrimitives.WriteUInt16BigEndian(data.AsSpan(start), (ushort)value);
            }
        }

        return data;
    }

    private int NextNumber()
    {
        SkipSpacesAndComments();
        var rest = _file.AsSpan(_position);
        var end = rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        var digits = end < 0 ? rest : rest[..end];
        if (!int.TryParse(digits, out var number))
        {
            throw ImageFormats.Damaged();
        }

        _position += digits.Length;
        return number;
    }

    private void SkipSpacesAndComments()
    {
        var isInComment = false;
        for (; _position < _file.Length; _position++)
        {
            var character = _file[_position];
            if (character == '#')
            {
                isInComment = true;
            }
            else if (character is (byte)'\n' or (byte)'\r')
            {
                isInComment = false;
            }
            else if (!isInComment && !IsSpace(character))
            {
                return;
            }
        }
    }
}
