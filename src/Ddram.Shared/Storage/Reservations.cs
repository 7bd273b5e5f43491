namespace Ddram.Shared.Storage;

/// <summary>
/// Keeps the garbage collector from an object that a job is about to name. The collector spares whatever was modified
/// lately, and deletes only the version that it listed. So touching an object either saves it or finds it gone.
/// </summary>
internal sealed class Reservations(IStore store, TimeProvider time)
{
    /// <summary>How long the collector spares an object that no job names.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    // A touch makes downloads of the object start again, so one that has most of its grace left is not touched.
    private static readonly TimeSpan TouchAfter = TimeSpan.FromMinutes(10);

    /// <returns>False if the store lacks the object.</returns>
    public async Task<bool> TryReserveAsync(string key, CancellationToken cancellation)
    {
        if (await store.FindAsync(key, cancellation) is not { } entry)
        {
            return false;
        }

        var isRecent = time.GetUtcNow() - entry.Modified < TouchAfter;
        return isRecent || await store.TouchAsync(key, cancellation);
    }
}
