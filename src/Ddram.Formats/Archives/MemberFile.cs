using System.IO.Compression;

namespace Ddram.Formats.Archives;

/// <summary>One file in a folder, a zip, a tar or a table. Several threads may read it.</summary>
/// <param name="name">Its path within the whole, with '/' between the parts.</param>
internal abstract class MemberFile(string name)
{
    /// <summary>The most that one is read whole.</summary>
    public const int MaxBytes = 256 << 20;

    public string Name => name;

    /// <summary>The files at any depth. A hidden folder is not searched, and is listed as if it were a file.</summary>
    public static IEnumerable<MemberFile> InFolder(string path) =>
        FolderWalk.Files(path, folder => !IsHidden(folder)).Select(file => At(file.Name, file.Path));

    /// <param name="open">Gives a stream that can seek.</param>
    public static MemberFile Of(string name, Func<Stream> open) => new Opened(name, open);

    public static MemberFile At(string name, string path) => Of(name, () => File.OpenRead(path));

    /// <param name="archive">The stream that the zip was opened from.</param>
    public static IEnumerable<MemberFile> InZip(ZipArchive zip, Stream archive) =>
        zip.Entries.Where(entry => entry.FullName is not [.., '/' or '\\']).Select(entry => new Zipped(entry, archive));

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

    /// <summary>
    /// A stream that can seek, for a file that may be too large to read whole. The files of one archive may be read in
    /// this way only by one thread at a time.
    /// </summary>
    /// <exception cref="InvalidDataException">It is missing or damaged.</exception>
    public virtual Stream Open(Scratch scratch) => new MemoryStream(ReadAll(), writable: false);

    protected static void RequireReadable(long length)
    {
        if (length > MaxBytes)
        {
            throw new InvalidDataException($"it is larger than {MaxBytes >> 20} MB, the limit.");
        }
    }

    private sealed class Opened(string name, Func<Stream> open) : MemberFile(name)
    {
        public override byte[] ReadAll() =>
            Read(file =>
            {
                RequireReadable(file.Length);
                return file.ReadStated(file.Length);
            });

        public override byte[] ReadStart(int count) => Read(file => file.ReadUpTo(count));

        public override Stream Open(Scratch scratch) => Refusing(open);

        private byte[] Read(Func<Stream, byte[]> read) =>
            Refusing(() =>
            {
                using var file = open();
                return read(file);
            });

        private static T Refusing<T>(Func<T> use)
        {
            try
            {
                return use();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new InvalidDataException(error.Message, error);
            }
        }
    }

    // Entries share their archive's stream, and so take turns.
    private sealed class Zipped(ZipArchiveEntry entry, Stream archive) : MemberFile(Tidy(entry.FullName))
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

        public override Stream Open(Scratch scratch)
        {
            if (entry.FindStored(archive) is { } stored)
            {
                return stored;
            }

            using var content = entry.OpenContent();
            return scratch.CopyOf(buffer => content.Read(buffer));
        }
    }
}
