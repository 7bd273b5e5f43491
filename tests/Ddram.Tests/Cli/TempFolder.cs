namespace Ddram.Tests.Cli;

/// <summary>A folder of one test's own, which goes when the test ends.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("ddram-test-").FullName;

    /// <summary>The full path of something inside.</summary>
    public string this[string path] => Path.GetFullPath(path, Root);

    public void Write(string path, string text) => File.WriteAllText(Prepare(path), text);

    public void Write(string path, byte[] bytes) => File.WriteAllBytes(Prepare(path), bytes);

    public byte[] Read(string path) => File.ReadAllBytes(this[path]);

    /// <summary>The files at any depth under a folder, relative to it and in order. None if it is missing.</summary>
    public string[] Files(string folder, string pattern = "*") =>
        Directory.Exists(this[folder])
            ?
            [
                .. Directory
                    .EnumerateFiles(this[folder], pattern, SearchOption.AllDirectories)
                    .Select(file => Path.GetRelativePath(this[folder], file).Replace('\\', '/'))
                    .Order(StringComparer.Ordinal),
            ]
            : [];

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private string Prepare(string path)
    {
        new FileInfo(this[path]).Directory?.Create();
        return this[path];
    }
}
