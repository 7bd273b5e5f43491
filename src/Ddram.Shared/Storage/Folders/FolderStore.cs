using Ddram.Formats;

namespace Ddram.Shared.Storage.Folders;

/// <summary>
/// The store as a folder. An object is written aside, flushed, and renamed into place under a lock, so several
/// processes may share it.
/// </summary>
internal sealed class FolderStore(string root) : IStore
{
    private readonly string _root = Path.GetFullPath(root);

    /// <summary>Holds files on their way in, and locks.</summary>
    public string Scratch => Path.Combine(_root, "ddram-scratch");

    private string Name => $"The store '{_root}'";

    private SpareRoom Spare => new(Path.Combine(Scratch, "spare"));

    /// <summary>
    /// Makes the folder ready to be written to, and removes what killed processes left half written. Reading needs
    /// neither.
    /// </summary>
    public FolderStore Prepare()
    {
        var parts = Directory.CreateDirectory(Scratch).EnumerateFiles("*.part");
        foreach (var file in parts.Where(file => file.LastWriteTimeUtc < DateTime.UtcNow.AddHours(-1)))
        {
            file.Delete();
        }

        Spare.Keep();
        return this;
    }

    public bool VersionsFollowContent => false;

    public Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation) =>
        Task.FromResult(Entry(new FileInfo(PathOf(key))));

    public IAsyncEnumerable<StoreEntry> ListAsync(string folder, CancellationToken cancellation)
    {
        var directory = new DirectoryInfo(PathOf(folder));
        var files = directory.Exists ? directory.EnumerateFiles("*", SearchOption.AllDirectories) : [];
        return files.Select(Entry).OfType<StoreEntry>().Where(entry => Keys.IsKey(entry.Key)).ToAsyncEnumerable();
    }

    public Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation)
    {
        using var file = Open(key);
        if (file is null)
        {
            return Task.FromResult<Versioned<byte[]>?>(null);
        }

        var content = file.ReadStated(file.Length);
        var version = Version(File.GetLastWriteTimeUtc(file.SafeFileHandle), file.Length);
        return Task.FromResult<Versioned<byte[]>?>(new(content, version));
    }

    public Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation)
    {
        using var file = Open(key);
        return Task.FromResult(file?.ReadStated(Math.Min(length, file.Length)));
    }

    public Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation) =>
        Task.FromResult<Stream?>(Open(key));

    public Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation) =>
        WriteAsync(key, content, version: null, NewPart(), cancellation);

    public async Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation)
    {
        // A job must be able to end, or be cancelled, on a full disk.
        var mayUseSpare = key.StartsWith(Keys.States, StringComparison.Ordinal);
        try
        {
            return await WriteAsync(key, new MemoryStream(content), version, NewPart(), cancellation);
        }
        catch (WriteRefusedException error) when (mayUseSpare && Disk.IsFull(error.GetBaseException()) && Spare.IsKept)
        {
            return await ReplaceFromSpareAsync(key, content, version, cancellation);
        }
    }

    public async Task TouchAsync(string key, CancellationToken cancellation)
    {
        try
        {
            using var held = await LockAsync(cancellation);
            if (File.Exists(PathOf(key)))
            {
                File.SetLastWriteTimeUtc(PathOf(key), DateTime.UtcNow);
            }
        }
        catch (UnauthorizedAccessException)
        {
            // Only its owner may set a file's time. Another user's file still serves.
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Fault(error);
        }
    }

    public Task DeleteAsync(string key, CancellationToken cancellation) => DeleteIfAsync(key, _ => true, cancellation);

    public Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation) =>
        DeleteIfAsync(key, entry => entry.Version == version, cancellation);

    private async Task<bool> DeleteIfAsync(string key, Func<StoreEntry, bool> condition, CancellationToken cancellation)
    {
        try
        {
            using var held = await LockAsync(cancellation);
            if (Entry(new FileInfo(PathOf(key))) is not { } entry || !condition(entry))
            {
                return false;
            }

            File.Delete(PathOf(key));
            return true;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Fault(error);
        }
    }

    private static string Version(DateTime written, long length) => $"{written.Ticks}-{length}";

    /// <param name="version">The one to replace, or null if the object must not exist yet.</param>
    private async Task<bool> WriteAsync(
        string key,
        Stream content,
        string? version,
        string part,
        CancellationToken cancellation
    )
    {
        var target = new FileInfo(PathOf(key));
        try
        {
            using var file = new WholeFile(Name, target.FullName, part, FileMode.OpenOrCreate);
            await file.RewriteAsync(async stream =>
            {
                await content.CopyToAsync(stream, cancellation);

                // The part may be the spare, and longer than the content.
                stream.SetLength(stream.Position);
            });
            file.Close();

            // File.Move looks for the target and then renames, so by itself it lets two writers both win.
            using var held = await LockAsync(cancellation);
            if (Entry(target)?.Version != version)
            {
                return false;
            }

            if (target.Exists && File.GetLastWriteTimeUtc(part) < target.LastWriteTimeUtc.AddSeconds(2))
            {
                // The time is the version, and some file systems count it in steps of two seconds.
                File.SetLastWriteTimeUtc(part, target.LastWriteTimeUtc.AddSeconds(2));
            }

            target.Directory?.Create();
            WholeFile.Keep(file);
            return true;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw new WriteRefusedException(Fault(error), content.Length);
        }
        catch (IOException fault) when (fault.InnerException is { } error && Disk.Refusal(error) is not null)
        {
            // The part has worded this one already.
            throw new WriteRefusedException(fault, content.Length);
        }
    }

    private async Task<bool> ReplaceFromSpareAsync(
        string key,
        byte[] content,
        string version,
        CancellationToken cancellation
    )
    {
        var part = NewPart();
        Spare.MoveTo(part);
        try
        {
            return await WriteAsync(key, new MemoryStream(content), version, part, cancellation);
        }
        finally
        {
            Spare.Keep();
        }
    }

    private string NewPart() => Path.Combine(Scratch, $"{Guid.NewGuid():N}.part");

    private IOException Fault(Exception error) => Disk.Fault(Name, error);

    private Task<IDisposable> LockAsync(CancellationToken cancellation) =>
        FileLock.TakeAsync(Path.Combine(Scratch, "lock"), cancellation);

    private FileStream? Open(string key)
    {
        try
        {
            return new FileStream(PathOf(key), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException($"'{PathOf(key)}' cannot be read: permission is denied.", error);
        }
    }

    private StoreEntry? Entry(FileInfo file) =>
        file.Exists
            ? new StoreEntry(
                Path.GetRelativePath(_root, file.FullName).Replace(Path.DirectorySeparatorChar, '/'),
                file.Length,
                Version(file.LastWriteTimeUtc, file.Length),
                file.LastWriteTimeUtc
            )
            : null;

    private string PathOf(string key) => Path.Combine(_root, Keys.Checked(key));
}
