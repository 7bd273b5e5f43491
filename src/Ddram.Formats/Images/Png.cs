using SkiaSharp;

namespace Ddram.Formats.Images;

internal static class Png
{
    public static byte[] Encode(Picture picture)
    {
        var isGrey = picture.Channels == 1;
        var colours = isGrey ? SKColorType.Gray8 : SKColorType.Rgba8888;
        using var bitmap = new SKBitmap(new SKImageInfo(picture.Width, picture.Height, colours, SKAlphaType.Opaque));
        var target = bitmap.GetPixelSpan();
        if (isGrey)
        {
            picture.Pixels.Span.CopyTo(target);
        }
        else
        {
            // Alpha keeps this value.
            target.Fill(byte.MaxValue);
            picture.CopyInterleaved(target, pixelBytes: 4);
        }

        using var encoded = bitmap.Encode(SKEncodedImageFormat.Png, 100);
        return encoded.ToArray();
    }
}
