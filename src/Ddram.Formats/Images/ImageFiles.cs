using Ddram.Formats.Archives;
using Ddram.Formats.Arrays;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images;

/// <summary>Images in a file each: pictures, or .npy arrays.</summary>
internal sealed class ImageFiles : ImageSet
{
    // Most headers end within the first. A camera's JPEG has a thumbnail first, and a TIFF may have its tags last.
    private static readonly int[] HeaderBytes = [2 << 10, 128 << 10];

    private readonly IReadOnlyList<MemberFile> _files;
    private readonly bool _areArrays;

    // A header is asked for several times, and opening a file takes longer than decoding a small image.
    private readonly Header?[] _headers;
    private Header? _latest;

    public ImageFiles(FileChoice choice)
    {
        _files = choice.Files;
        _headers = new Header?[_files.Count];
        _areArrays = choice.Content == FolderContent.Arrays;
        Notes = choice.Notes;
    }

    public override int Count => _files.Count;

    public override bool HasTiffOrPnm => _files.Any(file => ImageFormats.HasTiffOrPnmExtension(file.Name));

    public override string NameOf(int index) => _files[index].Name;

    public override ImageLayout? LayoutOf(int index) => HeaderOf(index)?.Layout;

    protected override byte[] Fetch(int index) => _files[index].ReadAll();

    protected override RawImage Decode(byte[] stored) => _areArrays ? DecodeArray(stored) : ImageFormats.Decode(stored);

    protected override bool IsKnownToBe8Bit(int index) =>
        HeaderOf(index)?.IsAlways8Bit ?? IsAlways8Bit(_files[index].ReadStart(ImageFormats.StartBytes));

    private static RawImage DecodeArray(byte[] file)
    {
        var array = StoredArray.Of(Npy.Read(new MemoryStream(file)));
        if (array.Shape.Length is not (2 or 3))
        {
            throw new InvalidDataException(
                $"it is {array}, and in a folder each .npy must be one image. For a whole set, name the file itself."
            );
        }

        const long InceptionWidth = 2048;
        if (array is { Type.IsFloat: true, Shape: [not InceptionWidth, InceptionWidth] })
        {
            throw new InvalidDataException(
                $"it is {array}, which may be a part of Inception's features. Join such parts into one .npy, and name that."
            );
        }

        var layout = ImageArray.LayoutOf(array, array.Shape);
        return new RawImage(layout, array.ReadRows(0, (int)array.Shape[0]));
    }

    private static ImageLayout MeasureArray(byte[] start)
    {
        var header = Npy.ReadHeader(new MemoryStream(start));
        var unread = StoredArray.Of(header, available: long.MaxValue, read: (_, _) => throw StreamReading.CutOff());
        return ImageArray.LayoutOf(unread, unread.Shape);
    }

    private bool IsAlways8Bit(byte[] start) => !_areArrays && ImageFormats.Of(start) is null or { IsAlways8Bit: true };

    private Header? HeaderOf(int index)
    {
        if (_headers[index] is null && ReadHeader(_files[index]) is { } header)
        {
            // Most images are like the one before, and share its record.
            var latest = _latest;
            _headers[index] = header == latest ? latest : header;
            _latest = _headers[index];
        }

        return _headers[index];
    }

    private Header? ReadHeader(MemberFile file)
    {
        foreach (var count in HeaderBytes)
        {
            if (TryParseHeader(() => file.ReadStart(count)) is { } header)
            {
                return header;
            }
        }

        return TryParseHeader(file.ReadAll);
    }

    private Header? TryParseHeader(Func<byte[]> read)
    {
        try
        {
            var start = read();
            return new Header(_areArrays ? MeasureArray(start) : ImageFormats.Measure(start), IsAlways8Bit(start));
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private sealed record Header(ImageLayout Layout, bool IsAlways8Bit);
}
