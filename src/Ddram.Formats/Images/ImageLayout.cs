using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images;

/// <summary>The order of an image's values.</summary>
internal enum PixelOrder
{
    /// <summary>C×H×W: a whole channel after another.</summary>
    ChannelsFirst,

    /// <summary>H×W×C: a pixel's channels together.</summary>
    ChannelsLast,
}

/// <summary>How an image's values are laid out.</summary>
/// <param name="Channels">1 or 3, or one more with alpha, which comes last.</param>
internal sealed record ImageLayout(NumberType Type, int Channels, int Height, int Width, PixelOrder Order)
{
    public const int MaxPixels = 8192 * 8192;

    private const long MaxBytes = 1 << 30;

    public int Bytes => Channels * Height * Width * Type.Size;

    /// <summary>The memory that decoding takes: these values, and the picture of bytes that they become.</summary>
    public long DecodingBytes => Bytes + (3L * Height * Width);

    /// <summary>Takes the sizes that a file states.</summary>
    /// <exception cref="InvalidDataException">The image is empty or too large.</exception>
    public static ImageLayout Checked(NumberType type, int channels, long height, long width, PixelOrder order)
    {
        if (height < 1 || width < 1)
        {
            throw new InvalidDataException($"it is {width} x {height}, and has no pixels.");
        }

        if ((double)height * width > MaxPixels)
        {
            throw new InvalidDataException($"it is {width} x {height}, and the limit is {MaxPixels:N0} pixels.");
        }

        if (height * width * channels * type.Size > MaxBytes)
        {
            throw new InvalidDataException($"it is {width} x {height} in {type}, and the limit is 1 GB of pixels.");
        }

        return new ImageLayout(type, channels, (int)height, (int)width, order);
    }
}
