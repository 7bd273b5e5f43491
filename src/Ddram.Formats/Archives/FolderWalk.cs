namespace Ddram.Formats.Archives;

/// <summary>
/// Lists the files under a folder. Links are followed, but no folder is entered twice, and none that holds the root.
/// </summary>
internal static class FolderWalk
{
    // Linux gives up on a path after as many links.
    private const int MaxLinks = 40;

    /// <param name="enters">
    /// Whether a folder of this name is searched. One that is not is listed as if it were a file.
    /// </param>
    /// <returns>Each file's path from the root, with '/' between its parts, and the path to open it by.</returns>
    public static IEnumerable<(string Name, string Path)> Files(string root, Func<string, bool> enters)
    {
        var top = new DirectoryInfo(RealPath(root));
        HashSet<string> seen = [];
        for (var above = top.Parent; above is not null; above = above.Parent)
        {
            seen.Add(above.FullName);
        }

        // Folders behind fewer links go first, so that a file is listed under its own name where it has one.
        PriorityQueue<(string Prefix, string Path), (int Links, int Order)> folders = new();
        var order = 0;
        folders.Enqueue(("", top.FullName), (0, order));
        while (folders.TryDequeue(out var folder, out var rank))
        {
            if (!seen.Add(folder.Path))
            {
                continue;
            }

            var entries = new DirectoryInfo(folder.Path).EnumerateFileSystemInfos();
            foreach (var entry in entries.OrderBy(entry => entry.Name, StringComparer.Ordinal))
            {
                if (entry is DirectoryInfo inner && enters(inner.Name))
                {
                    var links = inner.LinkTarget is null ? rank.Links : rank.Links + 1;
                    order++;
                    folders.Enqueue(
                        ($"{folder.Prefix}{inner.Name}/", Resolved(inner, linksFollowed: 0)),
                        (links, order)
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
    public static string RealPath(string path) => Resolved(FolderAt(Path.GetFullPath(path)), linksFollowed: 0);

    private static DirectoryInfo FolderAt(string fullPath) => new(Path.TrimEndingDirectorySeparator(fullPath));

    private static string Resolved(DirectoryInfo folder, int linksFollowed)
    {
        if (folder.Parent is null)
        {
            return folder.FullName;
        }

        var parent = Resolved(folder.Parent, linksFollowed);
        var path = Path.Combine(parent, folder.Name);
        if (new DirectoryInfo(path).LinkTarget is not { } target)
        {
            return path;
        }

        if (linksFollowed >= MaxLinks)
        {
            throw new InvalidDataException($"the link '{path}' leads round in a circle. Remove it.");
        }

        return Resolved(FolderAt(Path.GetFullPath(target, parent)), linksFollowed + 1);
    }
}
