using System.IO.Compression;
using Ddram.Formats.Archives;
using Ddram.Formats.Arrays;

namespace Ddram.Formats.Numpy;

/// <summary>numpy's zip of named arrays.</summary>
/// <param name="stream">The stream that the zip reads. It is left open.</param>
internal sealed class Npz(ZipArchive zip, Stream stream, Scratch scratch) : INamedArrays, IDisposable
{
    private const string Extension = ".npy";

    private readonly List<UnpackedEntry> _unpacking = [];

    public Npz(Stream stream)
        : this(Zip.Open(stream, leaveOpen: true), stream, Scratch.InTemporaryFolder) { }

    public IEnumerable<string> Names => zip.Entries.Select(entry => Path.ChangeExtension(entry.FullName, null));

    /// <summary>Whether a zip holds arrays and nothing else.</summary>
    public static bool Is(ZipArchive zip) =>
        zip.Entries.Count > 0 && zip.Entries.All(entry => entry.FullName.EndsWith(Extension, StringComparison.Ordinal));

    public static void Write(Stream stream, params (string Name, NumpyArray Array)[] arrays)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (name, array) in arrays)
        {
            using var entry = zip.AddStored(name + Extension);
            entry.Write(Npy.Header(array.Type, array.Shape));
            entry.Write(array.Data);
        }
    }

    /// <summary>Writes a file of one array that may be larger than memory.</summary>
    /// <param name="writeNpy">Writes the array as an .npy file.</param>
    public static async Task WriteAsync(Stream stream, string name, Func<Stream, Task> writeNpy)
    {
        await using var forwardOnly = Zip.ForwardOnly(stream);
        await using var zip = new ZipArchive(forwardOnly, ZipArchiveMode.Create, leaveOpen: true);
        await using var entry = zip.AddStored(name + Extension);
        await writeNpy(entry);
    }

    public long[]? ShapeOf(string name)
    {
        lock (stream)
        {
            using var content = zip.GetEntry(name + Extension)?.OpenContent();
            return content is null ? null : Npy.ReadHeader(content).Shape;
        }
    }

    public NumpyArray? Find(string name, long maxBytes = int.MaxValue)
    {
        if (zip.GetEntry(name + Extension) is not { } entry)
        {
            return null;
        }

        if (entry.Length > maxBytes)
        {
            throw new InvalidDataException(
                $"its array '{name}' unpacks to {entry.Length:N0} bytes, "
                    + $"and the limit for it is {maxBytes >> 20:N0} MB. Make the file again."
            );
        }

        lock (stream)
        {
            return Npy.Read(new MemoryStream(entry.ReadChecked()));
        }
    }

    public StoredArray Open(string name)
    {
        var entry = zip.GetEntry(name + Extension) ?? throw new KeyNotFoundException(name);
        lock (stream)
        {
            using var content = entry.OpenContent();
            var start = new MemoryStream(content.ReadUpTo(Npy.MaxHeaderBytes));
            var header = Npy.ReadHeader(start);
            var dataAt = start.Position;
            var read = ReaderOf(entry);
            return StoredArray.Of(
                header,
                entry.Length - dataAt,
                (offset, count) => read(dataAt + offset, count),
                () => Verify(entry)
            );
        }
    }

    public void Dispose()
    {
        _unpacking.ForEach(entry => entry.Dispose());
        zip.Dispose();
    }

    private Func<long, long, byte[]> ReaderOf(ZipArchiveEntry entry)
    {
        if (entry.FindStored(stream) is { } slice)
        {
            return (offset, count) =>
            {
                lock (stream)
                {
                    return slice.ReadAt(offset, count);
                }
            };
        }

        var unpacked = new UnpackedEntry(entry.OpenContent, scratch);
        _unpacking.Add(unpacked);
        return (offset, count) =>
        {
            lock (stream)
            {
                return unpacked.Read(offset, count);
            }
        };
    }

    private void Verify(ZipArchiveEntry entry)
    {
        lock (stream)
        {
            entry.Verify();
        }
    }
}
