using System.IO.Compression;
using Ddram.Formats;

namespace Ddram.Models.Folders;

/// <summary>
/// A zipped folder: one that a client packed, or a user's own. Uncompressed files are read where they lie, and others
/// are unpacked to a temporary file. Disposing it leaves the zip's stream open.
/// </summary>
internal sealed class ZipFolder : ModelFolder, IDisposable
{
    private const int MostBytesInMemory = 1 << 20;

    private readonly Stream _stream;
    private readonly ZipArchive _zip;
    private readonly Dictionary<string, ZipArchiveEntry> _entries = [];
    private readonly Dictionary<string, Stream> _opened = [];
    private long _allowance;

    /// <exception cref="InvalidDataException">The zip is cut off or damaged.</exception>
    public ZipFolder(Stream stream)
    {
        _stream = stream;
        _zip = Zip.Open(stream, leaveOpen: true);

        // Weights hardly compress, so much more than the zip's own size is a zip bomb.
        _allowance = (16 << 20) + (4 * stream.Length);

        var files = _zip.Entries.Where(entry => IsContent(PathOf(entry))).ToList();
        var top = SharedFolder([.. files.Select(PathOf)]);
        foreach (var entry in files)
        {
            _entries[PathOf(entry)[top.Length..]] = entry;
        }
    }

    /// <summary>Off, a large file's checksum is not worked out, for a caller that reads only its header.</summary>
    public bool ChecksLargeFiles { get; init; } = true;

    public override IEnumerable<string> Names => _entries.Keys.Where(name => !name.Contains('/'));

    public override bool Has(string name) => _entries.ContainsKey(name);

    public override Stream Open(string name)
    {
        if (!_opened.TryGetValue(name, out var content))
        {
            var entry = _entries[name];
            if (entry.Length < 0 || entry.Length > _allowance)
            {
                throw new InvalidDataException(
                    "it unpacks to more than the limit, which is 4 times its own size plus 16 MB. "
                        + "Give the folder itself, or zip it without compression."
                );
            }

            _allowance -= entry.Length;
            content = entry.FindStored(_stream) ?? Unpack(entry);
            _opened[name] = content;
            if (ChecksLargeFiles || entry.Length <= MostBytesInMemory)
            {
                content.Position = 0;
                Zip.CheckSum(content, entry.Crc32);
            }
        }

        return new StreamSlice(content, 0, content.Length);
    }

    public void Dispose()
    {
        foreach (var content in _opened.Values)
        {
            content.Dispose();
        }

        _zip.Dispose();
    }

    // Some tools on Windows write backslashes.
    private static string PathOf(ZipArchiveEntry entry) => entry.FullName.Replace('\\', '/');

    // Folders have entries too, and macOS adds files of its own.
    private static bool IsContent(string path) =>
        !path.EndsWith('/')
        && !path.StartsWith("__MACOSX/", StringComparison.Ordinal)
        && !path.EndsWith(".DS_Store", StringComparison.Ordinal);

    /// <summary>The folders that every path starts with, as when a user zips a folder and not its content.</summary>
    private static string SharedFolder(List<string> paths)
    {
        var first = paths.FirstOrDefault() ?? "";
        var shared = paths.Select(path => first.AsSpan().CommonPrefixLength(path)).DefaultIfEmpty().Min();
        return first[..(first.AsSpan(0, shared).LastIndexOf('/') + 1)];
    }

    private static Stream Unpack(ZipArchiveEntry entry)
    {
        Stream copy = entry.Length <= MostBytesInMemory ? new MemoryStream() : CreateTemporaryFile();
        try
        {
            using var content = entry.OpenContent();
            content.CopyTo(copy);
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    private static FileStream CreateTemporaryFile() =>
        new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            4096,
            FileOptions.DeleteOnClose
        );
}
