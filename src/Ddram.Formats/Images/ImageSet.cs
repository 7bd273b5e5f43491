using System.IO.Compression;
using System.IO.Pipelines;

namespace Ddram.Formats.Images;

/// <summary>The images in a folder or a zip, at any depth. It may be read from several threads.</summary>
internal sealed class ImageSet : IDisposable
{
    public const int MaxEntries = Zip.MaxEntries,
        MaxImageBytes = 256 << 20;

    private static readonly HashSet<string> Extensions = new(
        [".png", ".jpg", ".jpeg", ".bmp", ".webp"],
        StringComparer.OrdinalIgnoreCase
    );

    private readonly (string Name, Func<byte[]> Read)[] _images;
    private readonly ZipArchive? _zip;

    private ImageSet(IEnumerable<(string Name, Func<byte[]> Read)> entries, ZipArchive? zip)
    {
        var all = entries.Take(MaxEntries + 1).ToList();
        if (all.Count > MaxEntries)
        {
            throw new InvalidDataException($"it holds more than {MaxEntries:N0} files, the limit.");
        }

        var images = all.Where(entry => IsImage(entry.Name))
            .OrderBy(entry => entry.Name, StringComparer.Ordinal)
            .ToList();
        var overview = RunOverview.Among(images.ConvertAll(image => image.Name));
        _images = [.. images.Where(image => image.Name != overview)];
        (_zip, Names, Skipped) = (zip, [.. _images.Select(image => image.Name)], all.Count - _images.Length);
        if (_images.Length == 0)
        {
            throw new InvalidDataException(
                $"it holds no PNG, JPEG, BMP or WebP images (hidden files and files of other kinds: {Skipped:N0})."
            );
        }
    }

    /// <summary>Paths within the set, with '/' between their parts, in ordinal order. There is at least one.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>How many files are hidden, of other kinds or a run's overview. A hidden folder on disk counts as one.</summary>
    public int Skipped { get; }

    /// <exception cref="InvalidDataException">The folder holds no images, or too many files.</exception>
    public static ImageSet OpenFolder(string path) =>
        new(
            FolderWalk
                .Files(path, name => !IsHidden(name))
                .Select(file => (file.Name, (Func<byte[]>)(() => ReadFile(file.Path)))),
            null
        );

    /// <param name="stream">It must be able to seek. The set disposes of it, even if this fails.</param>
    /// <exception cref="InvalidDataException">The stream is not a whole zip, or holds no images or too many files.</exception>
    public static ImageSet OpenZip(Stream stream)
    {
        try
        {
            var zip =
                FileKinds.Of(stream) == FileKind.Zip
                    ? Zip.Open(stream, leaveOpen: false)
                    : throw new InvalidDataException("it is not a zip of images.");
            var files = zip.Entries.Where(entry => entry.FullName is not [.., '/' or '\\']);
            return new ImageSet(
                files.Select(entry => (Tidy(entry.FullName), (Func<byte[]>)(() => ReadEntry(entry)))),
                zip
            );
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>An image's file, as it is.</summary>
    /// <exception cref="InvalidDataException">It cannot be read. The message names it.</exception>
    public byte[] ReadBytes(int index) => Naming(index, _images[index].Read);

    /// <exception cref="InvalidDataException">It cannot be read or decoded. The message names it.</exception>
    public Picture Read(int index) => Naming(index, () => ImageDecoder.Decode(_images[index].Read()));

    /// <summary>Writes the images as a stored zip, with no dates or permissions, so that the same images give the same hash.</summary>
    public void WriteZip(Stream stream)
    {
        // ZipArchive lays a file out differently if it can seek, so it never gets to.
        using var forward = PipeWriter.Create(stream, new StreamPipeWriterOptions(leaveOpen: true)).AsStream();
        using var zip = new ZipArchive(forward, ZipArchiveMode.Create, leaveOpen: true);
        for (var index = 0; index < Names.Count; index++)
        {
            using var entry = zip.AddStored(Names[index]);
            entry.Write(ReadBytes(index));
        }
    }

    public void Dispose() => _zip?.Dispose();

    private static bool IsHidden(string part) => part is ['.', ..] or "__MACOSX";

    private static bool IsImage(string name) =>
        Extensions.Contains(Path.GetExtension(name)) && !name.Split('/').Any(IsHidden);

    // Some Windows tools write backslashes, and some Unix ones start every name with "./".
    private static string Tidy(string name) =>
        string.Join('/', name.Split('/', '\\').Where(part => part is not ("" or ".")));

    private static byte[] ReadFile(string path)
    {
        using var file = File.OpenRead(path);
        return file.Length <= MaxImageBytes ? file.ReadStated(file.Length) : throw TooLarge();
    }

    private static byte[] ReadEntry(ZipArchiveEntry entry)
    {
        // Entries share their archive's stream.
        lock (entry.Archive)
        {
            return entry.Length <= MaxImageBytes ? entry.ReadChecked() : throw TooLarge();
        }
    }

    private static InvalidDataException TooLarge() => new($"it is larger than {MaxImageBytes >> 20} MB, the limit.");

    private T Naming<T>(int index, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is InvalidDataException || (_zip is null && error is IOException or UnauthorizedAccessException)
            )
        {
            throw new InvalidDataException(
                $"its image '{Names[index]}' cannot be read: {error.Message} Replace it, or remove it from the set.",
                error
            );
        }
    }
}
