using Ddram.Formats.Numpy;
using SkiaSharp;

namespace Ddram.Formats.Images.Decoders;

/// <summary>PNG of up to 8 bits, JPEG, BMP and WebP.</summary>
internal static class SkiaDecoder
{
    public static bool Matches(ReadOnlySpan<byte> start)
    {
        var isWebP = start.StartsWith("RIFF"u8) && start.Length >= 12 && start[8..].StartsWith("WEBP"u8);
        return isWebP || IsJpeg(start) || IsPng(start) || start.StartsWith("BM"u8);
    }

    public static ImageLayout Measure(byte[] start)
    {
        if (IsPng(start))
        {
            var (height, width) = PngChunks.SizeOf(start);
            return LayoutOf(height, width);
        }

        using var data = SKData.CreateCopy(start);
        using var codec = SKCodec.Create(data) ?? throw ImageFormats.NotAnImage();
        return LayoutOf(codec.Info.Height, codec.Info.Width);
    }

    public static RawImage Decode(byte[] file)
    {
        using var data = SKData.CreateCopy(IsPng(file) ? PngChunks.WithoutCompressedExtras(file) : file);
        using var codec = SKCodec.Create(data) ?? throw ImageFormats.NotAnImage();
        var layout = LayoutOf(codec.Info.Height, codec.Info.Width);

        // Skia converts no colours when the target has no colour space.
        var target = new SKImageInfo(layout.Width, layout.Height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        var rgba = new byte[layout.Bytes];
        var result = codec.GetPixels(target, rgba);
        if (result != SKCodecResult.Success || (IsJpeg(file) && !HasEndMarker(file)))
        {
            throw ImageFormats.Damaged();
        }

        return new RawImage(layout, rgba);
    }

    private static ImageLayout LayoutOf(long height, long width) =>
        ImageLayout.Checked(NumberType.UInt8, channels: 4, height, width, PixelOrder.ChannelsLast);

    private static bool IsPng(ReadOnlySpan<byte> start) => start.StartsWith(PngChunks.Signature);

    private static bool IsJpeg(ReadOnlySpan<byte> start) => start is [0xFF, 0xD8, 0xFF, ..];

    // Skia takes the first scans of a cut-off progressive JPEG for the whole image, so the end is looked for here.
    private static bool HasEndMarker(ReadOnlySpan<byte> jpeg)
    {
        const byte StartOfScan = 0xDA;
        ReadOnlySpan<byte> endOfImage = [0xFF, 0xD9];

        // The segments before the first scan are skipped, since a thumbnail in one has an end marker of its own.
        var rest = jpeg[2..];
        while (rest is [0xFF, not (StartOfScan or 0xFF), var high, var low, ..])
        {
            var segmentBytes = 2 + (high << 8) + low;
            rest = rest[Math.Min(segmentBytes, rest.Length)..];
        }

        return rest.IndexOf(endOfImage) >= 0;
    }
}
