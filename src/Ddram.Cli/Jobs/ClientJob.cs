using System.Text.Json;
using Ddram.Cli.Files;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;

namespace Ddram.Cli.Jobs;

/// <summary>A job that has been read and checked, and whose paths are known to exist.</summary>
/// <param name="FilePath">Null for a job that was made from flags.</param>
/// <param name="Text">The form in which it travels to a coordinator elsewhere.</param>
/// <param name="Files">Those that must be sent with it.</param>
internal sealed record ClientJob(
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

    /// <param name="keys">They replace the file's own. Their paths are relative to the working folder.</param>
    public static ClientJob Read(string path, YamlMap? keys = null)
    {
        try
        {
            var text = ReadText(path);
            var fileName = Path.GetFileName(path);
            var folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
            string FolderOf(Source source) => source.Line == YamlNode.NoLine ? Environment.CurrentDirectory : folder;

            var matches = new Dictionary<string, IReadOnlyList<string>>();
            IReadOnlyList<string> FindMatches(Source pattern)
            {
                matches[pattern.Text] = UserPaths.Matches(pattern, FolderOf(pattern));
                return matches[pattern.Text];
            }

            var content = new YamlReader(text).Read();
            if (keys is { Entries.Count: > 0 } && content is YamlMap own)
            {
                content = keys.Over(own);
                text = content.ToJson();
            }

            var request = JobFile.Read(content, fileName, FindMatches);
            var brought = request.Sources.Where(source => !source.IsBuiltin).DistinctBy(source => source.Text);
            List<UserFile> files = [.. brought.Select(source => UserFile.Locate(source, FolderOf(source)))];
            return new ClientJob(path, fileName, text, request, files) { Matches = matches.Count > 0 ? matches : null };
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("there is no such file.") { File = path };
        }
        catch (InputException error)
        {
            throw error.In(path);
        }
        catch (Exception error)
            when (error is InvalidDataException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            var problem = Directory.Exists(path) ? "this is a folder. Name the job file." : error.Message;
            throw new InputException(problem) { File = path };
        }
    }

    /// <param name="keys">The job file, as an object.</param>
    /// <param name="files">Those that it names, as the flags gave them.</param>
    public static ClientJob OfFlags(string name, object keys, IReadOnlyList<UserFile> files)
    {
        var value = JsonSerializer.SerializeToElement(keys, Json.Compact);
        var request = JobFile.Read(YamlNode.Of(value), name);
        var brought = files.Where(file => !file.Source.IsBuiltin).DistinctBy(file => file.Source.Text);
        return new ClientJob(FilePath: null, name, value.GetRawText(), request, [.. brought]);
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
            throw error.In(FilePath);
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
}
