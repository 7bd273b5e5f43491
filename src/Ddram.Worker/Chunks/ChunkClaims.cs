using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Microsoft.Win32.SafeHandles;

namespace Ddram.Worker.Chunks;

/// <summary>
/// Keeps processes that share a store's folder, and no queue, from making the same chunk. A claim is a locked file whose time its holder renews.
/// It only saves work: where two make a chunk all the same, the first write stands.
/// </summary>
internal sealed class ChunkClaims(string folder, HostSettings settings, TimeProvider time)
{
    /// <summary>Null while another process is at work on the chunk.</summary>
    public IAsyncDisposable? TryTake(string series, string chunk)
    {
        var path = Path.Combine(folder, $"{series}-{chunk}.claim");
        try
        {
            // A holder that was suspended, as by Ctrl-Z, keeps its lock for good.
            return FileLock.TryTake(path, FileOptions.DeleteOnClose) is { } file
                    ? new Claim(file, settings.Heartbeat, time)
                : new FileInfo(path) is { Exists: true } held
                && time.GetUtcNow() - held.LastWriteTimeUtc > settings.LostAfter
                    ? new Claim(null, settings.Heartbeat, time)
                : null;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            // The file may be another user's. If the fault is the store's, its next write says so.
            return new Claim(null, settings.Heartbeat, time);
        }
    }

    private sealed class Claim : IAsyncDisposable
    {
        private readonly SafeFileHandle? _file;
        private readonly PeriodicTimer _timer;
        private readonly Task _renewing;

        /// <param name="file">Null to go ahead without the lock.</param>
        public Claim(SafeFileHandle? file, TimeSpan period, TimeProvider time)
        {
            (_file, _timer) = (file, new PeriodicTimer(period, time));
            _renewing = file is null ? Task.CompletedTask : RenewAsync(file, time);
        }

        public async ValueTask DisposeAsync()
        {
            _timer.Dispose();
            await _renewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _file?.Dispose();
        }

        private async Task RenewAsync(SafeFileHandle file, TimeProvider time)
        {
            do
            {
                File.SetLastWriteTimeUtc(file, time.GetUtcNow().UtcDateTime);
            } while (await _timer.WaitForNextTickAsync());
        }
    }
}
