using System.Text;
using System.Text.RegularExpressions;
using Ddram.Cli.Files;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;

namespace Ddram.Cli.Jobs;

/// <summary>A job that has been read and checked, and whose paths are known to exist.</summary>
/// <param name="FilePath">Null for a job that was made from flags.</param>
/// <param name="Files">Those that must be sent with it.</param>
internal sealed partial record ClientJob(
    string? FilePath,
    string FileName,
    string Text,
    JobRequest Request,
    IReadOnlyList<UserFile> Files
)
{
    /// <summary>The paths that each pattern of models has found.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? Matches { get; private init; }

    /// <summary>
    /// Whether a run on this machine reads its files where they lie, since data sets are too large to copy.
    /// </summary>
    public bool IsReadInPlace => Request is ImagesRequest;

    public static ClientJob Read(string path)
    {
        try
        {
            var text = ReadText(path);
            var fileName = Path.GetFileName(path);
            var folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
            var matches = new Dictionary<string, IReadOnlyList<string>>();
            IReadOnlyList<string> FindMatches(Source pattern)
            {
                matches[pattern.Text] = UserPaths.Matches(pattern, folder);
                return matches[pattern.Text];
            }

            var request = JobFile.Parse(text, fileName, FindMatches);
            var brought = request.Sources.Where(source => !source.IsBuiltin).DistinctBy(source => source.Text);
            List<UserFile> files = [.. brought.Select(source => UserFile.Locate(source, folder))];
            return new ClientJob(path, fileName, text, request, files) { Matches = matches.Count > 0 ? matches : null };
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw MistakeIn(path, "there is no such file.");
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
            throw MistakeIn(path, Directory.Exists(path) ? "this is a folder. Name the job file." : error.Message);
        }
    }

    /// <param name="keys">The job file, as an object.</param>
    /// <param name="files">Those that it names, as the flags gave them.</param>
    public static ClientJob OfFlags(string name, object keys, IReadOnlyList<UserFile> files)
    {
        var text = Encoding.UTF8.GetString(Json.Write(keys));
        try
        {
            var brought = files.Where(file => !file.Source.IsBuiltin).DistinctBy(file => file.Source.Text);
            return new ClientJob(FilePath: null, name, text, JobFile.Parse(text, name), [.. brought]);
        }
        catch (InputException error)
        {
            throw MistakeIn(path: null, error.Message);
        }
    }

    /// <summary>Null for a built-in. A job file drops the spaces round a path, which a flag may have.</summary>
    public UserFile? FileOf(Source source) => Files.FirstOrDefault(file => file.Source.Text.Trim() == source.Text);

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
            throw MistakeIn(FilePath, error.Message);
        }
    }

    private static string ReadText(string path)
    {
        using var stream = File.OpenRead(path);
        var bytes = new byte[Limits.JobFileBytes + 1];
        var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > Limits.JobFileBytes)
        {
            throw new InputException(
                $"a job file may hold at most {Limits.JobFileBytes >> 20} MB. Is this the job file?"
            );
        }

        return TextFile.Decode(bytes.AsSpan(0, length));
    }

    /// <summary>Puts the file's name before a mistake. Flags have no file, and no lines.</summary>
    private static InputException MistakeIn(string? path, string mistake) =>
        new(path is null ? LineNumber().Replace(mistake, "") : $"{path}: {mistake}");

    [GeneratedRegex("^line [0-9]+: ")]
    private static partial Regex LineNumber();
}
