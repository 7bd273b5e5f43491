using Microsoft.Win32.SafeHandles;

namespace Ddram.Shared.Storage;

/// <summary>A lock between processes. The system lets go of it when its holder dies.</summary>
internal static class FileLock
{
    private const int LongestWait = 200;

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static readonly int[] Held = [11, 35, unchecked((int)0x80070020)];

    /// <param name="onLongWait">Called once, if the holder does not let go within a moment.</param>
    public static async Task<IDisposable> TakeAsync(
        string path,
        CancellationToken cancellation,
        Action? onLongWait = null
    )
    {
        for (var wait = 1; ; wait = Math.Min(2 * wait, LongestWait))
        {
            if (TryTake(path) is { } held)
            {
                return held;
            }

            if (wait == LongestWait)
            {
                onLongWait?.Invoke();
                onLongWait = null;
            }

            await Task.Delay(wait, cancellation);
        }
    }

    /// <summary>Null if another holds it.</summary>
    public static SafeFileHandle? TryTake(string path, FileOptions options = FileOptions.None)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, options);
        }
        catch (IOException error) when (Held.Contains(error.HResult))
        {
            return null;
        }
    }
}
