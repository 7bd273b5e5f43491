namespace Ddram.Formats.Images;

/// <summary>The one size that all images must have when their bytes are their features.</summary>
internal sealed record PixelShape(int Channels, int Height, int Width)
{
    public int CountValues() => Channels * Height * Width;

    /// <summary>A grey picture fits three channels too.</summary>
    /// <exception cref="InvalidDataException">The message names the picture.</exception>
    public void RequireFit(Picture picture, string name)
    {
        if (picture.Height != Height || picture.Width != Width || picture.Channels > Channels)
        {
            var found = new PixelShape(picture.Channels, picture.Height, picture.Width);
            throw new InvalidDataException(
                $"the extractor 'identity' takes images of one size. The image '{name}' is {found}, "
                    + $"and the first one is {this}."
            );
        }
    }

    /// <summary>The bytes of a picture that fits, in C×H×W order, with grey repeated.</summary>
    public float[] ValuesOf(Picture picture)
    {
        var pixels = picture.Pixels.Span;
        var values = new float[CountValues()];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = pixels[i % pixels.Length];
        }

        return values;
    }

    public override string ToString() => $"{Channels} x {Height} x {Width}";
}
