namespace Ddram.Formats.Images;

/// <summary>Lists the files under a folder. Links are followed, but no folder is entered twice, and none that holds the root.</summary>
internal static class FolderWalk
{
    // Linux gives up on a path after as many links.
    private const int MaxLinks = 40;

    /// <param name="enters">Whether a folder of this name is searched. One that is not is listed as if it were a file.</param>
    /// <returns>Each file's path from the root, with '/' between its parts, and the path to open it by.</returns>
    public static IEnumerable<(string Name, string Path)> Files(string root, Func<string, bool> enters)
    {
        var top = new DirectoryInfo(RealPath(root));
        HashSet<string> seen = [];
        for (var above = top.Parent; above is not null; above = above.Parent)
        {
            seen.Add(above.FullName);
        }

        // Linked folders wait for the real ones, so that a file is listed under its own name where it has one.
        PriorityQueue<(string Prefix, string Path), (int Links, int Order)> folders = new([
            (("", top.FullName), (0, 0)),
        ]);
        for (var order = 1; folders.TryDequeue(out var folder, out var rank); )
        {
            var entries = seen.Add(folder.Path) ? new DirectoryInfo(folder.Path).EnumerateFileSystemInfos() : [];
            foreach (var entry in entries.OrderBy(entry => entry.Name, StringComparer.Ordinal))
            {
                if (entry is DirectoryInfo inner && enters(inner.Name))
                {
                    folders.Enqueue(
                        ($"{folder.Prefix}{inner.Name}/", Resolved(inner, 0)),
                        (rank.Links + (inner.LinkTarget is null ? 0 : 1), order++)
                    );
                }
                else
                {
                    yield return (folder.Prefix + entry.Name, entry.FullName);
                }
            }
        }
    }

    /// <summary>The full path with no link in any part. It need not exist.</summary>
    public static string RealPath(string path) =>
        Resolved(new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))), 0);

    private static string Resolved(DirectoryInfo folder, int links)
    {
        if (folder.Parent is null)
        {
            return folder.FullName;
        }

        var parent = Resolved(folder.Parent, links);
        var path = Path.Combine(parent, folder.Name);
        return new DirectoryInfo(path).LinkTarget is not { } target ? path
            : links < MaxLinks
                ? Resolved(
                    new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, parent))),
                    links + 1
                )
            : throw new InvalidDataException($"the link '{path}' leads round in a circle. Remove it.");
    }
}
