using SkiaSharp;

namespace Ddram.Formats.Images;

internal static class Png
{
    public static byte[] Encode(Picture picture)
    {
        var grey = picture.Channels == 1;
        using var bitmap = new SKBitmap(
            new SKImageInfo(
                picture.Width,
                picture.Height,
                grey ? SKColorType.Gray8 : SKColorType.Rgba8888,
                SKAlphaType.Opaque
            )
        );
        var source = picture.Pixels.Span;
        var target = bitmap.GetPixelSpan();
        if (grey)
        {
            source.CopyTo(target);
        }
        else
        {
            var area = picture.Width * picture.Height;
            for (var i = 0; i < area; i++)
            {
                (target[4 * i], target[(4 * i) + 1], target[(4 * i) + 2], target[(4 * i) + 3]) = (
                    source[i],
                    source[area + i],
                    source[(2 * area) + i],
                    255
                );
            }
        }

        using var encoded = bitmap.Encode(SKEncodedImageFormat.Png, 100);
        return encoded.ToArray();
    }
}
