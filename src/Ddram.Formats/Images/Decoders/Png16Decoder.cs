using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images.Decoders;

/// <summary>PNG of 16 bits. Skia gives only the high bytes, which is not enough for 12-bit values.</summary>
internal static class Png16Decoder
{
    // Places in the header chunk, which always comes first.
    private const int WidthAt = 16;
    private const int HeightAt = 20;
    private const int DepthAt = 24;
    private const int ColourTypeAt = 25;
    private const int InterlaceAt = 28;

    // An interlaced file stores seven ever finer grids of pixels, one after another.
    private static readonly Pass[] Interlaced =
    [
        new(0, 0, 8, 8),
        new(4, 0, 8, 8),
        new(0, 4, 4, 8),
        new(2, 0, 4, 4),
        new(0, 2, 2, 4),
        new(1, 0, 2, 2),
        new(0, 1, 1, 2),
    ];

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'P', (byte)'N', (byte)'G', 0x0D, 0x0A, 0x1A, 0x0A];

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.StartsWith(Signature) && start.Length > InterlaceAt && start[DepthAt] == 16;

    public static RawImage Decode(byte[] file)
    {
        using var rows = new ZLibStream(CompressedRows(file), CompressionMode.Decompress);
        var channels = file[ColourTypeAt] switch
        {
            0 => 1,
            4 => 2,
            2 => 3,
            6 => 4,
            _ => throw ImageFormats.Damaged(),
        };
        var height = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(HeightAt));
        var width = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(WidthAt));
        var layout = ImageLayout.Checked(NumberType.BigEndianUInt16, channels, height, width, PixelOrder.ChannelsLast);
        var pixels = new byte[layout.Bytes];
        try
        {
            foreach (var pass in file[InterlaceAt] == 0 ? [new Pass(0, 0, 1, 1)] : Interlaced)
            {
                ReadPass(rows, pass, layout, pixels);
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw ImageFormats.Damaged(error);
        }

        return new RawImage(layout, pixels);
    }

    /// <summary>
    /// Joins the data chunks. A chunk is a length, a name, that many bytes, and a checksum of the name and bytes.
    /// </summary>
    private static MemoryStream CompressedRows(ReadOnlySpan<byte> file)
    {
        const int BytesAroundContent = 12;
        var joined = new MemoryStream();
        var rest = file[Signature.Length..];
        while (rest.Length >= BytesAroundContent && !rest[4..].StartsWith("IEND"u8))
        {
            var length = BinaryPrimitives.ReadUInt32BigEndian(rest);
            if (length > rest.Length - BytesAroundContent)
            {
                throw ImageFormats.Damaged();
            }

            var named = rest.Slice(4, 4 + (int)length);
            var isNeeded = named.StartsWith("IDAT"u8) || named.StartsWith("IHDR"u8);
            if (
                isNeeded
                && Crc32.HashToUInt32(named) != BinaryPrimitives.ReadUInt32BigEndian(rest[(4 + named.Length)..])
            )
            {
                throw ImageFormats.Damaged();
            }

            if (named.StartsWith("IDAT"u8))
            {
                joined.Write(named[4..]);
            }

            rest = rest[(BytesAroundContent + (int)length)..];
        }

        joined.Position = 0;
        return joined;
    }

    private static void ReadPass(Stream rows, Pass pass, ImageLayout layout, byte[] pixels)
    {
        var pixelBytes = 2 * layout.Channels;
        var columns = (layout.Width - pass.Left + pass.StepX - 1) / pass.StepX;
        if (columns == 0)
        {
            return;
        }

        var row = new byte[columns * pixelBytes];
        var above = new byte[row.Length];
        for (var y = pass.Top; y < layout.Height; y += pass.StepY)
        {
            var filter = rows.ReadByte();
            rows.Fill(row);
            Unfilter(filter, row, above, pixelBytes);
            for (var column = 0; column < columns; column++)
            {
                var x = pass.Left + (column * pass.StepX);
                Array.Copy(row, column * pixelBytes, pixels, ((y * layout.Width) + x) * pixelBytes, pixelBytes);
            }

            (row, above) = (above, row);
        }
    }

    /// <summary>
    /// Each byte is stored as its difference from a prediction, made from the pixels to its left and above.
    /// </summary>
    private static void Unfilter(int filter, byte[] row, byte[] above, int pixelBytes)
    {
        for (var i = 0; i < row.Length; i++)
        {
            var left = i < pixelBytes ? 0 : row[i - pixelBytes];
            var corner = i < pixelBytes ? 0 : above[i - pixelBytes];
            var prediction = filter switch
            {
                0 => 0,
                1 => left,
                2 => above[i],
                3 => (left + above[i]) / 2,
                4 => Paeth(left, above[i], corner),
                _ => throw ImageFormats.Damaged(),
            };
            row[i] += (byte)prediction;
        }
    }

    /// <summary>The neighbour that is nearest to left + above − corner.</summary>
    private static int Paeth(int left, int above, int corner)
    {
        var fromLeft = Math.Abs(above - corner);
        var fromAbove = Math.Abs(left - corner);
        var fromCorner = Math.Abs(left + above - (2 * corner));
        if (fromLeft <= fromAbove && fromLeft <= fromCorner)
        {
            return left;
        }

        return fromAbove <= fromCorner ? above : corner;
    }

    private sealed record Pass(int Left, int Top, int StepX, int StepY);
}
