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
        int gridHeight = (tiles.Count + columns - 1) / columns * height,
            gridWidth = columns * width;
        var pixels = new byte[channels * gridHeight * gridWidth];
        for (var tile = 0; tile < tiles.Count; tile++)
        {
            for (var line = 0; line < channels * height; line++)
            {
                var row = (line / height * gridHeight) + (tile / columns * height) + (line % height);
                tiles[tile]
                    .Pixels.Span.Slice(line * width, width)
                    .CopyTo(pixels.AsSpan((row * gridWidth) + (tile % columns * width)));
            }
        }

        return new Picture(channels, gridHeight, gridWidth, pixels);
    }
}
