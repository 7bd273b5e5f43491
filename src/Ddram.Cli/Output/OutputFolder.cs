using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Report;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Folders;

namespace Ddram.Cli.Output;

/// <summary>
/// A folder that a command fills. It never overwrites a user's file. Its output has an owner, such as a job, and an
/// earlier owner's output is moved aside so that the two never mix.
/// </summary>
/// <param name="flag">Names it in messages.</param>
internal abstract class OutputFolder(string flag, string path)
{
    public string Path => path;

    public StoreLocation DefaultStore => new FolderLocation(StoreFolder);

    public string StoreFolder => Inside(".ddram", "store");

    /// <summary>Tells the user where to look.</summary>
    public abstract string Signpost { get; }

    /// <summary>
    /// The entries of the folder that have names which this kind of output uses, in the order in which to move them.
    /// </summary>
    protected abstract IEnumerable<string> Entries { get; }

    /// <summary>Where an earlier owner's entries go, within the folder.</summary>
    protected abstract string PreviousOutputName { get; }

    /// <summary>A file that names the owner. It is written before any of the owner's files.</summary>
    protected abstract string Marker { get; }

    /// <summary>Refuses a folder in which the user's own entries have this output's names.</summary>
    public void RequireOurs()
    {
        if (File.Exists(Inside(PreviousOutputName)))
        {
            throw FolderChecks.Foreign(flag, path, PreviousOutputName);
        }

        RequireKnownOwner();
    }

    /// <summary>Refuses, before any work is done, a folder that the output could not be written to.</summary>
    public void Prepare()
    {
        FolderChecks.RequireWritable(flag, path);
        RequireOurs();
        Disk.Prepare($"{flag} '{path}'", Inside(".ddram"));
    }

    public async Task WriteAsync(string jobId, IAsyncEnumerable<ResultFile> files, CancellationToken cancellation)
    {
        using var held = await FileLock.TakeAsync(Inside(".ddram", "lock"), cancellation, () =>
            UserMessages.Note($"Waiting for another ddram, which is writing to {path}.")
        );
        var owner = OwnerOf(jobId);
        var previous = new PreviousOutput(path, Inside(PreviousOutputName));
        var madeFolders = new HashSet<string>();
        if (RequireKnownOwner() is { } earlier && earlier != owner)
        {
            // If the move is cut short, the marker still says whose the remaining files are.
            await MarkAsync(earlier);
            previous.TakeAll(earlier, [.. Entries]);
        }

        await MarkAsync(owner);
        await foreach (var file in files.WithCancellation(cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
            var parts = file.Path.Split('/', '\\');
            if (parts.Any(part => part is "" or ".." || part.Contains(':', StringComparison.Ordinal)))
            {
                throw Misplaced(file.Path);
            }

            if (Place(parts) is { } place)
            {
                await WriteFileAsync(Inside(place), file.WriteAsync, madeFolders, part =>
                    previous.TakeIfDifferent(owner, System.IO.Path.Combine(place), part)
                );
            }
        }

        Task MarkAsync(string id) =>
            WriteFileAsync(
                Marker,
                stream => stream.WriteAsync(Json.Write(id), cancellation).AsTask(),
                madeFolders,
                makeWay: null
            );
    }

    protected static IOException Misplaced(string file) =>
        new($"The result holds the file '{file}', which has no place in it");

    /// <summary>Whose files may lie side by side with this job's.</summary>
    protected abstract string OwnerOf(string jobId);

    /// <summary>Where a file of the result goes, or null to leave it out.</summary>
    protected abstract string[]? Place(string[] parts);

    protected virtual string? ReadOwner() => FolderChecks.ReadText(Marker, json => json);

    protected string Inside(params string[] parts) => System.IO.Path.Combine([path, .. parts]);

    /// <summary>Returns the owner of the output that is here, or null if there is no output.</summary>
    /// <exception cref="InputException">Entries have this output's names, and Ddram did not write them.</exception>
    private string? RequireKnownOwner()
    {
        if (Entries.FirstOrDefault() is not { } entry)
        {
            return null;
        }

        var owner = ReadOwner();
        if (owner is null || !Job.IsId(owner))
        {
            throw FolderChecks.Foreign(flag, path, entry);
        }

        return owner;
    }

    /// <param name="madeFolders">Those that are known to exist.</param>
    /// <param name="makeWay">Called with the finished part file, just before that is renamed to the target.</param>
    private async Task WriteFileAsync(
        string target,
        Func<Stream, Task> write,
        HashSet<string> madeFolders,
        Action<string>? makeWay
    )
    {
        var folder = System.IO.Path.GetDirectoryName(target) ?? path;

        try
        {
            if (madeFolders.Add(folder))
            {
                Directory.CreateDirectory(folder);
            }

            // The part has a fixed name, so that the next command replaces what a killed one left.
            // It is not forced to the disk, since the store can give the file again.
            var part = System.IO.Path.Combine(folder, ".ddram-writing");
            using var file = new WholeFile($"'{target}'", target, part) { IsForcedToDisk = false };
            await file.RewriteAsync(write);
            file.Close();
            makeWay?.Invoke(part);
            WholeFile.Keep(file);
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Disk.Fault($"'{target}'", error);
        }
    }
}
