using System.IO.Compression;

namespace Ddram.Formats.Numpy;

/// <summary>numpy's zip of named arrays.</summary>
internal sealed class Npz(Stream stream) : IDisposable
{
    private readonly ZipArchive _zip = Zip.Open(stream, leaveOpen: true);

    public IEnumerable<string> Names => _zip.Entries.Select(entry => Path.GetFileNameWithoutExtension(entry.FullName));

    public static void Write(Stream stream, params (string Name, NumpyArray Array)[] arrays)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (name, array) in arrays)
        {
            using var entry = zip.AddStored($"{name}.npy");
            entry.Write(Npy.Header(array.Type, array.Shape));
            entry.Write(array.Data);
        }
    }

    /// <param name="maxBytes">The most that it may unpack to. Real arrays can shrink a thousandfold, so the file's own size is no guide.</param>
    public NumpyArray? Find(string name, long maxBytes = int.MaxValue) =>
        _zip.GetEntry($"{name}.npy") switch
        {
            null => null,
            var entry when entry.Length <= maxBytes => Npy.Read(new MemoryStream(entry.ReadChecked())),
            var entry => throw new InvalidDataException(
                $"its array '{name}' unpacks to {entry.Length:N0} bytes, and the limit for it is {maxBytes >> 20:N0} MB. Make the file again."
            ),
        };

    public void Dispose() => _zip.Dispose();
}
