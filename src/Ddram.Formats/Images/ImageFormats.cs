using Ddram.Formats.Images.Decoders;

namespace Ddram.Formats.Images;

/// <summary>A kind of picture file.</summary>
/// <param name="Extensions">Those that mark a file in a folder as a picture. Its content then tells its format.</param>
/// <param name="Matches">Whether a file that starts with these bytes is of this format.</param>
/// <param name="Measure">Reads the header alone, and gives the layout that decoding would fill.</param>
/// <param name="IsAlways8Bit">Whether every such file holds bytes, and so need not be read to know it.</param>
internal sealed record ImageFormat(
    string[] Extensions,
    Func<ReadOnlySpan<byte>, bool> Matches,
    Func<byte[], ImageLayout> Measure,
    Func<byte[], RawImage> Decode,
    bool IsAlways8Bit = false
);

/// <summary>
/// The kinds of picture file that are read. Each gives its stored values, with no colour management and no turning by
/// EXIF.
/// </summary>
internal static class ImageFormats
{
    /// <summary>How many of a file's first bytes tell its format.</summary>
    public const int StartBytes = 32;

    public const string Names = "PNG, JPEG, BMP, WebP, TIFF, PGM or PPM";

    private static readonly string[] TiffExtensions = [".tif", ".tiff"];
    private static readonly string[] PnmExtensions = [".pgm", ".ppm", ".pnm"];

    // The first that matches is taken.
    private static readonly ImageFormat[] All =
    [
        new([".png"], Png16Decoder.Matches, Png16Decoder.Measure, Png16Decoder.Decode),
        new(
            [".png", ".jpg", ".jpeg", ".bmp", ".webp"],
            SkiaDecoder.Matches,
            SkiaDecoder.Measure,
            SkiaDecoder.Decode,
            IsAlways8Bit: true
        ),
        new(TiffExtensions, TiffDecoder.Matches, TiffDecoder.Measure, TiffDecoder.Decode),
        new(PnmExtensions, PnmDecoder.Matches, PnmDecoder.Measure, PnmDecoder.Decode),
    ];

    private static readonly HashSet<string> Extensions = new(
        All.SelectMany(format => format.Extensions),
        StringComparer.OrdinalIgnoreCase
    );

    public static bool HasPictureExtension(string name) => Extensions.Contains(Path.GetExtension(name));

    public static bool HasTiffOrPnmExtension(string name) =>
        TiffExtensions.Concat(PnmExtensions).Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase);

    /// <summary>Null where the bytes are the start of no such file.</summary>
    public static ImageFormat? Of(ReadOnlySpan<byte> start)
    {
        foreach (var format in All)
        {
            if (format.Matches(start))
            {
                return format;
            }
        }

        return null;
    }

    /// <param name="start">The file, or as much of it as holds its header.</param>
    /// <exception cref="InvalidDataException">It holds no whole header, or the image is too large.</exception>
    public static ImageLayout Measure(byte[] start) => Of(start)?.Measure(start) ?? throw NotAnImage();

    /// <exception cref="InvalidDataException">The file is not an image, or is damaged or too large.</exception>
    public static RawImage Decode(byte[] file) => Of(file)?.Decode(file) ?? throw NotAnImage();

    public static InvalidDataException NotAnImage() => new($"it is not a {Names} image, or its start is damaged.");

    public static InvalidDataException Damaged(Exception? cause = null) => new("it is cut off or damaged.", cause);
}
