using Ddram.Cli.Output;
using Ddram.Formats.Archives;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>A file that a user has named for a command's output.</summary>
internal static class OutputFile
{
    /// <summary>Call this before the work starts, so that a place that cannot be written to is found early.</summary>
    /// <param name="flag">Names it in a refusal.</param>
    /// <param name="extension">
    /// That of its kind. A file with any other is not an earlier output, and is not replaced.
    /// </param>
    /// <param name="inputs">Files that it must not replace.</param>
    public static WholeFile Begin(string flag, string path, string extension, params string?[] inputs)
    {
        FolderChecks.RequireNoAddress(flag, path);
        var name = $"{flag} '{path}'";
        try
        {
            // A link is followed, since a rename would replace the link itself.
            var target = new FileInfo(path).LinkTarget is null ? Path.GetFullPath(path) : FolderWalk.RealPath(path);
            if (Obstacle(target, extension, inputs) is { } obstacle)
            {
                throw new InputException($"{name} {obstacle}. Name a new file.");
            }

            new FileInfo(target).Directory?.Create();
            return new WholeFile(name, target);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidDataException)
        {
            throw Disk.Unusable(name, error, Path.GetDirectoryName(path));
        }
    }

    /// <summary>Why nothing may be written at this path, or null.</summary>
    private static string? Obstacle(string path, string extension, string?[] inputs)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            return "is a folder";
        }

        var comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        if (inputs.OfType<string>().Select(FolderWalk.RealPath).Contains(FolderWalk.RealPath(path), comparer))
        {
            return "is one of the inputs";
        }

        if (!File.Exists(path))
        {
            return null;
        }

        if (!path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        {
            return $"exists, and only a {extension} file is replaced";
        }

        return new FileInfo(path).IsReadOnly ? "is read-only" : null;
    }
}
