using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Microsoft.Win32.SafeHandles;

namespace Ddram.Worker.Work;

/// <summary>
/// Keeps processes that share a store's folder, and no queue, from doing the same work. A claim is a locked file whose
/// time its holder renews. It only saves work: where two do an item all the same, the first write stands.
/// </summary>
/// <param name="folder">Null where a queue gives each item to one worker, so that every claim is granted.</param>
internal sealed class WorkClaims(string? folder, HostSettings settings, TimeProvider time)
{
    /// <summary>Null while another process is at work on the item.</summary>
    /// <param name="owner">The hash of the series, or the id of the job, that the item belongs to.</param>
    public IAsyncDisposable? TryTake(string owner, string item)
    {
        if (folder is null)
        {
            return new UnlockedClaim();
        }

        var path = Path.Combine(folder, $"{owner}-{item}.claim");
        try
        {
            if (FileLock.TryTake(path, FileOptions.DeleteOnClose) is { } file)
            {
                return new LockedClaim(file, settings.Heartbeat, time);
            }

            // A holder that was suspended, as by Ctrl-Z, keeps its lock for good, but stops renewing it.
            var held = new FileInfo(path);
            var isStale = held.Exists && time.GetUtcNow() - held.LastWriteTimeUtc > settings.LostAfter;
            return isStale ? new UnlockedClaim() : null;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            // The file may be another user's. If the fault is the store's, its next write says so.
            return new UnlockedClaim();
        }
    }

    private sealed class UnlockedClaim : IAsyncDisposable
    {
        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }

    private sealed class LockedClaim : IAsyncDisposable
    {
        private readonly SafeFileHandle _file;
        private readonly PeriodicTimer _timer;
        private readonly Task _renewing;

        public LockedClaim(SafeFileHandle file, TimeSpan period, TimeProvider time)
        {
            _file = file;
            _timer = new PeriodicTimer(period, time);
            _renewing = RenewAsync(time);
        }

        public async ValueTask DisposeAsync()
        {
            _timer.Dispose();
            await _renewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _file.Dispose();
        }

        private async Task RenewAsync(TimeProvider time)
        {
            do
            {
                File.SetLastWriteTimeUtc(_file, time.GetUtcNow().UtcDateTime);
            } while (await _timer.WaitForNextTickAsync());
        }
    }
}
