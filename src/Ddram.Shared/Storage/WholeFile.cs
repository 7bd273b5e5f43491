namespace Ddram.Shared.Storage;

/// <summary>
/// A file that appears whole or not at all. It is written under another name, as its part, and renamed when it is
/// kept. Disposing of one that was not kept leaves nothing behind.
/// </summary>
internal sealed class WholeFile : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly string _name;
    private readonly string _path;
    private readonly FileStream _stream;
    private bool _isKept;

    /// <param name="name">The place as its user knows it, for <see cref="Disk.Fault"/>.</param>
    /// <param name="part">
    /// By default it lies beside the file. It must be on the same disk, since a move between disks is not atomic.
    /// </param>
    /// <param name="mode">By default a part that exists is emptied, which gives up its room on the disk.</param>
    public WholeFile(string name, string path, string? part = null, FileMode mode = FileMode.Create)
    {
        _name = name;
        _path = path;
        _stream = new FileStream(
            part ?? $"{path}.{Guid.NewGuid():N}.part",
            mode,
            FileAccess.ReadWrite,
            FileShare.None,
            BufferBytes
        );
    }

    /// <summary>Whether it must outlast a power cut. That takes time, which a file that can be made again may save.</summary>
    public bool IsForcedToDisk { get; init; } = true;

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
            Rename(file.Part, file._path);
            file._isKept = true;
        }
    }

    /// <summary>
    /// Gives a finished part its name. Call it directly only for a download, whose part is written by a library or
    /// outlives the process.
    /// </summary>
    public static void Rename(string part, string path)
    {
        for (var wait = 1; ; wait *= 2)
        {
            try
            {
                File.Move(part, path, overwrite: true);
                return;
            }
            catch (UnauthorizedAccessException) when (OperatingSystem.IsWindows() && wait < 2000)
            {
                // Windows refuses while a reader has the earlier file open, which is only for a moment.
                Thread.Sleep(wait);
            }
        }
    }

    /// <summary>Writes the whole content, in place of any that was written before.</summary>
    public async Task RewriteAsync(Func<Stream, Task> write)
    {
        try
        {
            if (_stream.Position > 0)
            {
                _stream.SetLength(0);
            }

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
            Write(_ => _stream.Flush(IsForcedToDisk));
            _stream.Dispose();
        }
    }

    public void Dispose()
    {
        if (_isKept)
        {
            return;
        }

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
}
