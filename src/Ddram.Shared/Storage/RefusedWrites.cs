using Ddram.Shared.Hosting;

namespace Ddram.Shared.Storage;

/// <summary>
/// The jobs whose work the store would not take. Their chunks would be computed in vain, so they wait until a trial
/// write of the same size succeeds.
/// </summary>
internal sealed class RefusedWrites(IStore store, HostSettings settings, TimeProvider time)
{
    private const int HeartbeatsBetweenTrials = 5;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Refusal> _refusals = [];

    // When work of each of those jobs last came. None does once a job is cancelled or deleted.
    private readonly Dictionary<string, DateTimeOffset> _lastWanted = [];

    public void Note(string jobId, WriteRefusedException error)
    {
        lock (_lock)
        {
            // A small write that fails later must not hide that a large one is to come.
            var bytes = Math.Max(error.Bytes, _refusals.GetValueOrDefault(jobId)?.Bytes ?? 0);
            _refusals[jobId] = new Refusal(bytes, time.GetUtcNow(), Task.FromResult<string?>(error.Message));
            _lastWanted[jobId] = time.GetUtcNow();
        }
    }

    /// <exception cref="IOException">The store still refuses this job's work.</exception>
    public Task RequireRoomAsync(string jobId, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (_refusals.ContainsKey(jobId))
            {
                _lastWanted[jobId] = time.GetUtcNow();
            }
        }

        return CheckAsync(jobId, cancellation);
    }

    /// <exception cref="IOException">The store still refuses the work of some job that is still going.</exception>
    public async Task RequireRoomForAllAsync(CancellationToken cancellation)
    {
        List<string> jobIds;
        lock (_lock)
        {
            var abandoned = _lastWanted.Where(job => time.GetUtcNow() - job.Value > settings.LostAfter).ToList();
            abandoned.ForEach(job => Forget(job.Key));
            jobIds = [.. _refusals.Keys];
        }

        foreach (var jobId in jobIds)
        {
            await CheckAsync(jobId, cancellation);
        }
    }

    private async Task CheckAsync(string jobId, CancellationToken cancellation)
    {
        if (LatestOf(jobId) is not { } refusal)
        {
            return;
        }

        if (await refusal.Cause.WaitAsync(cancellation) is { } cause)
        {
            throw new IOException(cause);
        }

        lock (_lock)
        {
            if (_refusals.GetValueOrDefault(jobId) == refusal)
            {
                Forget(jobId);
            }
        }
    }

    private void Forget(string jobId)
    {
        _refusals.Remove(jobId);
        _lastWanted.Remove(jobId);
    }

    /// <summary>Begins a trial if one is due. All who ask meanwhile share it.</summary>
    private Refusal? LatestOf(string jobId)
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            var last = _refusals.GetValueOrDefault(jobId);
            if (
                last is { Cause.IsCompleted: true }
                && now - last.TriedAt >= HeartbeatsBetweenTrials * settings.Heartbeat
            )
            {
                _refusals[jobId] = new Refusal(last.Bytes, now, Task.Run(() => TryWriteAsync(jobId, last.Bytes)));
            }

            return _refusals.GetValueOrDefault(jobId);
        }
    }

    /// <returns>Why it failed, or null.</returns>
    private async Task<string?> TryWriteAsync(string jobId, long bytes)
    {
        // Zeros would take no room on a disk that compresses.
        var content = new byte[bytes];
        Random.Shared.NextBytes(content);
        try
        {
            await store.CreateAsync(Keys.Trial(jobId), content, CancellationToken.None);
            await store.DeleteAsync(Keys.Trial(jobId), CancellationToken.None);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    /// <param name="Cause">Why the latest write failed, or null if it did not.</param>
    private sealed record Refusal(long Bytes, DateTimeOffset TriedAt, Task<string?> Cause);
}
