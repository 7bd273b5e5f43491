using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images.Decoders;

/// <summary>PNG of 16 bits. Skia gives only the high bytes, which is not enough for 12-bit values.</summary>
internal static class Png16Decoder
{
    // Places in the header chunk, which always comes first.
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

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.StartsWith(PngChunks.Signature) && start.Length > InterlaceAt && start[DepthAt] == 16;

    public static ImageLayout Measure(byte[] file)
    {
        var channels = file[ColourTypeAt] switch
        {
            0 => 1,
            4 => 2,
            2 => 3,
            6 => 4,
            _ => throw ImageFormats.Damaged(),
        };
        var (height, width) = PngChunks.SizeOf(file);
        return ImageLayout.Checked(NumberType.BigEndianUInt16, channels, height, width, PixelOrder.ChannelsLast);
    }

    public static RawImage Decode(byte[] file)
    {
        using var rows = new ZLibStream(CompressedRows(file), CompressionMode.Decompress);
        var layout = Measure(file);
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

    /// <summary>Joins the data chunks.</summary>
    private static MemoryStream CompressedRows(byte[] file)
    {
        var joined = new MemoryStream(file.Length);
        foreach (var chunk in PngChunks.Of(file))
        {
            var isData = PngChunks.IsNamed(chunk, "IDAT"u8);
            var isNeeded = isData || PngChunks.IsNamed(chunk, "IHDR"u8);
            var nameAndContent = chunk.Span[4..^4];
            if (
                isNeeded
                && Crc32.HashToUInt32(nameAndContent) != BinaryPrimitives.ReadUInt32BigEndian(chunk.Span[^4..])
            )
            {
                throw ImageFormats.Damaged();
            }

            if (isData)
            {
                joined.Write(nameAndContent[4..]);
            }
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
