using Ddram.Formats.Archives;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>
/// A file that appears whole or not at all. Create it before the work starts, so that a place that cannot be written to
/// is found early.
/// </summary>
internal sealed class WholeFile : IDisposable
{
    private readonly string _name;
    private readonly string _path;
    private readonly FileStream _stream;

    /// <param name="flag">Names it in a refusal.</param>
    /// <param name="extension">
    /// That of its kind. A file with any other is not an earlier output, and is not replaced.
    /// </param>
    /// <param name="inputs">Files that it must not replace.</param>
    public WholeFile(string flag, string path, string extension, params string?[] inputs)
    {
        _name = $"{flag} '{path}'";
        try
        {
            // A link is followed, since a rename would replace the link itself.
            _path = new FileInfo(path).LinkTarget is null ? Path.GetFullPath(path) : FolderWalk.RealPath(path);
            if (Obstacle(_path, extension, inputs) is { } obstacle)
            {
                throw new InputException($"{_name} {obstacle}. Name a new file.");
            }

            new FileInfo(_path).Directory?.Create();
            _stream = File.Create($"{_path}.{Guid.NewGuid():N}.part");
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidDataException)
        {
            throw Disk.Unusable(_name, error, Path.GetDirectoryName(path));
        }
    }

    /// <summary>Where it lies until it is kept.</summary>
    public string Part => _stream.Name;

    /// <summary>
    /// Gives the files their names, once all are on the disk, so that a full disk never leaves a new one beside an old
    /// one.
    /// </summary>
    public static void Keep(params WholeFile?[] files)
    {
        foreach (var file in files.OfType<WholeFile>())
        {
            file.Close();
        }

        foreach (var file in files.OfType<WholeFile>())
        {
            File.Move(file.Part, file._path, overwrite: true);
        }
    }

    /// <summary>Writes the whole content, in place of any that was written before.</summary>
    public async Task RewriteAsync(Func<Stream, Task> write)
    {
        try
        {
            _stream.SetLength(0);
            await write(_stream);
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Disk.Fault(_name, error);
        }
    }

    public void Write(Action<Stream> write)
    {
        try
        {
            write(_stream);
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Disk.Fault(_name, error);
        }
    }

    /// <summary>Ends the writing, so that <see cref="Part"/> can be read.</summary>
    public void Close()
    {
        if (_stream.CanWrite)
        {
            Write(_ => _stream.Flush(flushToDisk: true));
            _stream.Dispose();
        }
    }

    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            // Closing flushes the buffer, and fails as the earlier write did. That write has already thrown.
        }
        finally
        {
            File.Delete(Part);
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
