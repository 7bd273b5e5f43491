using Ddram.Jobs;
using Ddram.Models.Folders;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>A model's folder on a server. To ask whether it has a file is to download that file.</summary>
/// <param name="origin">The folder, or a file in it.</param>
/// <param name="copies">A folder for what has arrived, from which an interrupted command goes on.</param>
internal sealed class RemoteFolder(
    Downloader downloader,
    Download origin,
    string copies,
    CancellationToken cancellation
) : ModelFolder
{
    // For each name that was asked for, the path of its copy, or null if the server has no such file.
    private readonly Dictionary<string, string?> _paths = [];

    /// <summary>For a file that has been downloaded already.</summary>
    public void Add(string name, string path) => _paths[name] = path;

    public override bool Has(string name) => PathOf(name) is not null;

    public override Stream Open(string name) => File.OpenRead(PathOf(name) ?? throw new FileNotFoundException(name));

    public void Delete()
    {
        if (Directory.Exists(copies))
        {
            Directory.Delete(copies, recursive: true);
        }
    }

    private string? PathOf(string name)
    {
        if (!_paths.TryGetValue(name, out var path))
        {
            path = FetchAsync(name).GetAwaiter().GetResult();
            _paths.Add(name, path);
        }

        return path;
    }

    private async Task<string?> FetchAsync(string name)
    {
        var relative = string.Join('/', name.Split('/').Select(Uri.EscapeDataString));
        var url = new Uri(origin.Url, relative);

        // The name comes from the server's own files, so it is not used as a path here. The URL holds the commit, so
        // what an interrupted command fetched from an earlier one is not used.
        var path = Path.Combine(Directory.CreateDirectory(copies).FullName, Json.Hash(url.AbsoluteUri, 16));
        if (File.Exists(path))
        {
            return path;
        }

        var file = origin with { Url = url, Name = name, IsFolder = false };
        var part = $"{path}.part";
        if (!await downloader.TryFetchAsync(file, part, cancellation))
        {
            return null;
        }

        WholeFile.Rename(part, path);
        return path;
    }
}
