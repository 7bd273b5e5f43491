using System.Text.RegularExpressions;
using Ddram.Cli.Files;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Jobs;

/// <summary>A job that has been read and checked, and whose paths are known to exist.</summary>
/// <param name="Path">Null for a job that was made from flags.</param>
/// <param name="Files">Those that must be sent with it.</param>
internal sealed partial record ClientJob(
    string? Path,
    string FileName,
    string Text,
    JobRequest Request,
    IReadOnlyList<UserFile> Files
)
{
    public static ClientJob Read(string path)
    {
        try
        {
            using var stream = File.OpenRead(path);
            var bytes = new byte[Limits.JobFileBytes + 1];
            var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            var text =
                length <= Limits.JobFileBytes
                    ? TextFile.Decode(bytes.AsSpan(0, length))
                    : throw new InputException(
                        $"a job file may hold at most {Limits.JobFileBytes >> 20} MB. Is this the job file?"
                    );
            return Parse(
                path,
                System.IO.Path.GetFileName(path),
                text,
                System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path)) ?? "."
            );
        }
        catch (Exception error)
            when (error
                    is InputException
                        or InvalidDataException
                        or IOException
                        or UnauthorizedAccessException
                        or ArgumentException
            )
        {
            throw Blame(
                path,
                error switch
                {
                    FileNotFoundException or DirectoryNotFoundException => "there is no such file.",
                    _ when Directory.Exists(path) => "this is a folder. Name the job file.",
                    _ => error.Message,
                }
            );
        }
    }

    public static ClientJob OfFlags(string name, string text)
    {
        try
        {
            return Parse(null, name, text, Environment.CurrentDirectory);
        }
        catch (InputException error)
        {
            throw Blame(null, error.Message);
        }
    }

    /// <summary>What a coordinator would make of it.</summary>
    public Task<Job> ResolveAsync(FilesInPlace files) => BlamingAsync(() => JobResolver.ResolveAsync(Request, files));

    /// <summary>Runs a check of this job, and names its file in whatever that refuses.</summary>
    public async Task<T> BlamingAsync<T>(Func<Task<T>> check)
    {
        try
        {
            return await check();
        }
        catch (InputException error)
        {
            throw Blame(Path, error.Message);
        }
    }

    /// <summary>Puts the file's name before a mistake. Flags have no file, and no lines.</summary>
    private static InputException Blame(string? path, string mistake) =>
        new(path is null ? LineNumber().Replace(mistake, "") : $"{path}: {mistake}");

    private static ClientJob Parse(string? path, string fileName, string text, string folder)
    {
        var request = JobFile.Parse(text, fileName);
        var brought = request.Sources.Where(source => !source.IsBuiltin).DistinctBy(source => source.Text);
        return new ClientJob(
            path,
            fileName,
            text,
            request,
            [.. brought.Select(source => UserFile.Locate(source, folder))]
        );
    }

    [GeneratedRegex("^line [0-9]+: ")]
    private static partial Regex LineNumber();
}
