using Ddram.Jobs.JobFiles;

namespace Ddram.Cli.Files;

/// <summary>Paths as users write them: relative to some folder or to ~, and with either kind of slash.</summary>
internal static class UserPaths
{
    public static string InFull(string written, string folder)
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return Path.GetFullPath(written is ['~', '/' or '\\', ..] ? home + written[1..] : written, folder);
    }

    /// <summary>The full path, or null if nothing is there.</summary>
    public static string? Find(string written, string folder)
    {
        // A job written on Windows works elsewhere too.
        string[] paths = [InFull(written, folder), InFull(written.Replace('\\', '/'), folder)];
        return written.Length == 0 ? null : Array.Find(paths, Path.Exists);
    }

    /// <summary>The files of a <see cref="SetPattern"/>, each with its name within the set and its full path.</summary>
    public static IReadOnlyList<(string Name, string Path)> FilesOfSet(Source pattern, string folder)
    {
        List<(string Name, string Path)> files =
        [
            .. SetPattern
                .Paths(pattern, each => Matches(each, folder))
                .Select(path => (SetPattern.NameOf(path, pattern), Find(path, folder) ?? path)),
        ];
        if (files.Select(file => file.Path).FirstOrDefault(Directory.Exists) is { } found)
        {
            throw pattern.Error(
                $"a pattern names the files of one set, and this finds the folder {found}. To score several sets, "
                    + "list them under 'images'."
            );
        }

        return files;
    }

    /// <summary>The files and folders that a pattern finds, each written as the pattern is.</summary>
    public static IReadOnlyList<string> Matches(Source pattern, string folder)
    {
        if (Find(pattern.Text, folder) is not null)
        {
            return [pattern.Text];
        }

        var parts = pattern.Text.TrimEnd('/', '\\').Split('/', '\\');
        if (parts.Contains("**"))
        {
            throw pattern.Error("** is not supported. Write one * for each level of folders, as in runs/*/*.pkl.");
        }

        // These are the ways in which the parts so far can be read, each with a slash at its end.
        List<string> starts = [""];
        foreach (var part in parts)
        {
            starts = [.. starts.SelectMany(start => NamesFor(part, start).Select(name => $"{start}{name}/"))];
        }

        var matches = starts.Select(path => path[..^1]).Where(path => Find(path, folder) is not null).ToList();
        if (matches.Count == 0)
        {
            var relative = pattern.Line > 0 ? " Paths are relative to the job file." : "";
            throw pattern.NotFound($"nothing matches {InFull(pattern.Text, folder)}.{relative}");
        }

        return matches;

        IEnumerable<string> NamesFor(string part, string start)
        {
            if (!FilePattern.HasWildcard(part))
            {
                return [part];
            }

            var parent = new DirectoryInfo(InFull($"{start}.", folder));
            var entries = parent.Exists ? parent.EnumerateFileSystemInfos() : [];
            return entries.Select(entry => entry.Name).Where(name => FilePattern.Matches(part, name));
        }
    }
}
