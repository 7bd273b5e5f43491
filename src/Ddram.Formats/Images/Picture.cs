namespace Ddram.Formats.Images;

/// <summary>An image as bytes in C×H×W order, with one channel or three.</summary>
internal sealed record Picture(int Channels, int Height, int Width, ReadOnlyMemory<byte> Pixels)
{
    /// <summary>byte = ⌊clamp(127.5·x + 128, 0, 255)⌋, as EDM saves its samples.</summary>
    public static byte[] Quantise(ReadOnlySpan<float> values)
    {
        var bytes = new byte[values.Length];
        for (var i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)Math.Clamp((127.5f * values[i]) + 128, 0, 255);
        }

        return bytes;
    }

    /// <summary>Lays pictures of one size out in rows, on a square that is as small as will hold them.</summary>
    public static Picture Grid(IReadOnlyList<Picture> tiles)
    {
        var (channels, height, width, _) = tiles[0];
        var columns = (int)Math.Ceiling(Math.Sqrt(tiles.Count));
        var gridHeight = (tiles.Count + columns - 1) / columns * height;
        var gridWidth = columns * width;
        var pixels = new byte[channels * gridHeight * gridWidth];
        for (var tile = 0; tile < tiles.Count; tile++)
        {
            var top = tile / columns * height;
            var left = tile % columns * width;
            for (var channel = 0; channel < channels; channel++)
            {
                for (var y = 0; y < height; y++)
                {
                    var line = tiles[tile].Pixels.Span.Slice(((channel * height) + y) * width, width);
                    var gridRow = (channel * gridHeight) + top + y;
                    line.CopyTo(pixels.AsSpan((gridRow * gridWidth) + left));
                }
            }
        }

        return new Picture(channels, gridHeight, gridWidth, pixels);
    }

    /// <summary>Writes the pixels in H×W×C order, with grey repeated as red, green and blue.</summary>
    /// <param name="pixelBytes">3, or 4 to leave room for alpha.</param>
    public void CopyInterleaved(Span<byte> target, int pixelBytes)
    {
        var area = Height * Width;
        for (var channel = 0; channel < 3; channel++)
        {
            var plane = Pixels.Span.Slice(Channels == 1 ? 0 : channel * area, area);
            for (var i = 0; i < area; i++)
            {
                target[(i * pixelBytes) + channel] = plane[i];
            }
        }
    }
}
