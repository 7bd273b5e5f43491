namespace Ddram.Formats.Images;

/// <summary>The crop with which ADM and DiT bring ImageNet to one size. It gives the bytes that their code does.</summary>
internal static class CentreCrop
{
    public const int MaxSize = 4_096;

    /// <param name="size">The side of the square. Null leaves the picture as it is.</param>
    public static Picture CroppedTo(this Picture picture, int? size)
    {
        if (size is not { } side || (picture.Height == side && picture.Width == side))
        {
            return picture;
        }

        while (Math.Min(picture.Height, picture.Width) >= 2 * side)
        {
            var halfHeight = ResizedAxis.Whole(picture.Height / 2);
            var halfWidth = ResizedAxis.Whole(picture.Width / 2);
            picture = Resampler.Resize(picture, ResamplingFilter.Box, halfHeight, halfWidth);
        }

        // A half rounds to the even number, as in Python.
        var scale = (double)side / Math.Min(picture.Height, picture.Width);
        var height = ResizedAxis.Centre((long)Math.Round(picture.Height * scale), side);
        var width = ResizedAxis.Centre((long)Math.Round(picture.Width * scale), side);
        return Resampler.Resize(picture, ResamplingFilter.Bicubic, height, width);
    }
}
