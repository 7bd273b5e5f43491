using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Ddram.Formats.Numpy;

/// <summary>numpy's file of one array.</summary>
internal static partial class Npy
{
    public const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <exception cref="InvalidDataException">The stream is not such a file.</exception>
    public static NumpyArray Read(Stream stream)
    {
        var header = ReadHeader(stream);
        return header with { Data = stream.ReadStated(NumpyArray.ByteCount(header.Type, header.Shape)) };
    }

    /// <summary>The array without its data, which the stream is left at.</summary>
    public static NumpyArray ReadHeader(Stream stream)
    {
        var start = stream.ReadStated(Magic.Length + 2);
        if (!start.AsSpan().StartsWith(Magic))
        {
            throw new InvalidDataException("it is not a numpy array.");
        }

        // Version 1 gives the header's length in 2 bytes, and later versions in 4. The header is a Python dict, as
        // text.
        var majorVersion = start[^2];
        long length =
            majorVersion == 1
                ? BinaryPrimitives.ReadUInt16LittleEndian(stream.ReadStated(2))
                : BinaryPrimitives.ReadUInt32LittleEndian(stream.ReadStated(4));
        var header = length <= MaxHeaderBytes ? Encoding.Latin1.GetString(stream.ReadStated(length)) : "";
        var type = TypeKey().Match(header);
        var shape = ShapeKey().Match(header);
        if (!type.Success || !shape.Success)
        {
            throw new InvalidDataException(
                "its numpy header is damaged, or describes records where plain numbers are needed."
            );
        }

        long[] lengths =
        [
            .. shape.Groups[1].Captures.Select(capture => long.Parse(capture.ValueSpan, CultureInfo.InvariantCulture)),
        ];
        return new NumpyArray(type.Groups[1].Value, lengths, [], FortranKey().IsMatch(header));
    }

    /// <summary>What goes before the data of a C-ordered array.</summary>
    public static byte[] Header(string type, params long[] shape)
    {
        var lengths = string.Concat(shape.Select(length => $"{length}, "));
        var text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({lengths}), }}";

        // Spaces pad it, so that the data starts at a multiple of 64. Around it are the magic, version, length and a
        // newline.
        const int BytesAround = 11;
        var totalBytes = (text.Length + BytesAround + 63) / 64 * 64;
        text = text.PadRight(totalBytes - BytesAround) + "\n";
        return [.. Magic, 1, 0, (byte)text.Length, (byte)(text.Length >> 8), .. Encoding.ASCII.GetBytes(text)];
    }

    [GeneratedRegex(@"'descr':\s*'([^']{2,8})'")]
    private static partial Regex TypeKey();

    [GeneratedRegex(@"'shape':\s*\((?>\s*([0-9]{1,15})L?\s*(?:,|(?=\)))){0,32}\s*\)")]
    private static partial Regex ShapeKey();

    [GeneratedRegex(@"'fortran_order':\s*True")]
    private static partial Regex FortranKey();
}
