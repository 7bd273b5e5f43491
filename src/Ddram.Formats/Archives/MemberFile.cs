using System.IO.Compression;

namespace Ddram.Formats.Archives;

/// <summary>One file in a folder, a zip or a tar. Several threads may read it.</summary>
/// <param name="name">Its path within the whole, with '/' between the parts.</param>
internal abstract class MemberFile(string name)
{
    /// <summary>The most that one is read whole.</summary>
    public const int MaxBytes = 256 << 20;

    public string Name => name;

    /// <summary>The files at any depth. A hidden folder is not searched, and is listed as if it were a file.</summary>
    public static IEnumerable<MemberFile> InFolder(string path) =>
        FolderWalk.Files(path, folder => !IsHidden(folder)).Select(file => new OnDisk(file.Name, file.Path));

    public static IEnumerable<MemberFile> InZip(ZipArchive zip) =>
        zip.Entries.Where(entry => entry.FullName is not [.., '/' or '\\']).Select(entry => new Zipped(entry));

    /// <summary>Whether a file or folder of this name is one that systems make and do not show.</summary>
    public static bool IsHidden(string part) => part is ['.', ..] or "__MACOSX";

    /// <summary>
    /// A path in an archive, as it would be once unpacked. Some Windows tools write backslashes, and some Unix ones
    /// start with "./" or "../".
    /// </summary>
    public static string Tidy(string path) =>
        string.Join('/', path.Split('/', '\\').Where(part => part is not ("" or "." or "..")));

    /// <exception cref="InvalidDataException">It is missing, cut off, damaged or too large.</exception>
    public abstract byte[] ReadAll();

    /// <summary>The first bytes, or as many of them as there are.</summary>
    public abstract byte[] ReadStart(int count);

    protected static void RequireReadable(long length)
    {
        if (length > MaxBytes)
        {
            throw new InvalidDataException($"it is larger than {MaxBytes >> 20} MB, the limit.");
        }
    }

    private sealed class OnDisk(string name, string path) : MemberFile(name)
    {
        public override byte[] ReadAll() =>
            Read(file =>
            {
                RequireReadable(file.Length);
                return file.ReadStated(file.Length);
            });

        public override byte[] ReadStart(int count) => Read(file => file.ReadUpTo(count));

        private byte[] Read(Func<Stream, byte[]> read)
        {
            try
            {
                using var file = File.OpenRead(path);
                return read(file);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new InvalidDataException(error.Message, error);
            }
        }
    }

    // Entries share their archive's stream, and so take turns.
    private sealed class Zipped(ZipArchiveEntry entry) : MemberFile(Tidy(entry.FullName))
    {
        public override byte[] ReadAll()
        {
            RequireReadable(entry.Length);
            lock (entry.Archive)
            {
                return entry.ReadChecked();
            }
        }

        public override byte[] ReadStart(int count)
        {
            lock (entry.Archive)
            {
                using var content = entry.OpenContent();
                return content.ReadUpTo(count);
            }
        }
    }
}
