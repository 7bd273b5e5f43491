using SkiaSharp;

namespace Ddram.Formats.Images;

/// <summary>Gives an image file's stored values: no colour management and no turning by EXIF. Alpha is dropped, and 16 bits keep their high 8.</summary>
internal static class ImageDecoder
{
    public const int MaxPixels = 8192 * 8192;

    /// <returns>One channel if every pixel is grey, however the file stores it, and otherwise three.</returns>
    /// <exception cref="InvalidDataException">The file is not an image, or is damaged or too large.</exception>
    public static Picture Decode(ReadOnlySpan<byte> file)
    {
        using var data = SKData.CreateCopy(file);
        using var codec = SKCodec.Create(data);
        if (
            codec?.EncodedFormat
            is not (
                SKEncodedImageFormat.Png
                or SKEncodedImageFormat.Jpeg
                or SKEncodedImageFormat.Bmp
                or SKEncodedImageFormat.Webp
            )
        )
        {
            throw new InvalidDataException("it is not a PNG, JPEG, BMP or WebP image, or its start is damaged.");
        }

        var (width, height) = (codec.Info.Width, codec.Info.Height);
        if ((long)width * height > MaxPixels)
        {
            throw new InvalidDataException($"it is {width} x {height}, and the limit is {MaxPixels:N0} pixels.");
        }

        // Skia converts no colours when the target has no colour space.
        var rgba = new byte[4 * width * height];
        var result = codec.GetPixels(new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul), rgba);
        return
            result == SKCodecResult.Success && (codec.EncodedFormat != SKEncodedImageFormat.Jpeg || HasEndMarker(file))
            ? Planes(rgba, height, width)
            : throw new InvalidDataException("it is cut off or damaged.");
    }

    // Skia takes the first scans of a progressive JPEG for the whole. The segments before them are passed over, since a thumbnail has an end of its own.
    private static bool HasEndMarker(ReadOnlySpan<byte> jpeg)
    {
        var rest = jpeg[2..];
        while (rest is [0xFF, not (0xDA or 0xFF), var high, var low, ..])
        {
            rest = rest[Math.Min(2 + (high << 8) + low, rest.Length)..];
        }

        return rest.IndexOf((ReadOnlySpan<byte>)[0xFF, 0xD9]) >= 0;
    }

    private static Picture Planes(byte[] rgba, int height, int width)
    {
        var area = height * width;
        var planes = new byte[3 * area];
        for (var i = 0; i < area; i++)
        {
            (planes[i], planes[area + i], planes[(2 * area) + i]) = (rgba[4 * i], rgba[(4 * i) + 1], rgba[(4 * i) + 2]);
        }

        var isGrey = planes.AsSpan(0, 2 * area).SequenceEqual(planes.AsSpan(area));
        return isGrey ? new Picture(1, height, width, planes.AsMemory(0, area)) : new Picture(3, height, width, planes);
    }
}
