using Ddram.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>
/// Keeps the garbage collector from an object that a job is about to name. A client writes a reservation, and then
/// looks for a collector's mark. A collector writes its mark, and then looks for a reservation. Whichever is second
/// sees the other, so the object is either spared or found gone.
/// </summary>
internal sealed class Reservations(IStore store, TimeProvider time)
{
    /// <summary>How long the collector spares an object that was written or reserved.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    private const string MarkEnding = ".collecting";

    // A reservation that has most of its grace left is not written again.
    private static readonly TimeSpan RenewAfter = TimeSpan.FromMinutes(10);

    // A mark that is older was left by a collector that died. A live one gives up well before.
    private static readonly TimeSpan MarkLife = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan TimeToCollect = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(0.5);

    /// <returns>False if the store lacks the object. It may then be written, and is reserved all the same.</returns>
    public async Task<bool> TryReserveAsync(string key, CancellationToken cancellation)
    {
        var reservation = Keys.Reservation(key);
        await RenewAsync(reservation, cancellation);
        while (IsYounger(await store.FindAsync(reservation + MarkEnding, cancellation), MarkLife))
        {
            await Task.Delay(BetweenLooks, time, cancellation);
            await RenewAsync(reservation, cancellation);
        }

        if (await store.FindAsync(key, cancellation) is not { } entry)
        {
            return false;
        }

        if (IsYounger(entry, RenewAfter))
        {
            return true;
        }

        // A collector of release 0.2.0 knows no reservations. It spares an object that has been touched.
        await store.TouchAsync(key, cancellation);
        return await store.FindAsync(key, cancellation) is not null;
    }

    /// <summary>The keys of the reservations that were last written or marked before this time.</summary>
    public IAsyncEnumerable<string> ListLapsedAsync(DateTimeOffset graceStart, CancellationToken cancellation) =>
        store
            .ListAsync(Keys.Reservations, cancellation)
            .Where(entry => entry.Modified < graceStart)
            .Select(entry => entry.Key.Replace(MarkEnding, "", StringComparison.Ordinal));

    /// <summary>Runs a deletion, unless its objects have been reserved since the grace began.</summary>
    /// <param name="reservation">Its key. It is deleted too.</param>
    public async Task CollectAsync(
        string reservation,
        DateTimeOffset graceStart,
        Func<CancellationToken, Task> delete,
        CancellationToken cancellation
    )
    {
        using var timeout = new CancellationTokenSource(TimeToCollect, time);
        using var inTime = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            await CollectUnderMarkAsync(reservation, graceStart, delete, inTime.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException("The store was too slow to collect garbage safely.");
        }
    }

    // After a fault the mark stays, since a deletion may still be on its way to the store.
    private async Task CollectUnderMarkAsync(
        string reservation,
        DateTimeOffset graceStart,
        Func<CancellationToken, Task> delete,
        CancellationToken cancellation
    )
    {
        var mark = reservation + MarkEnding;
        var earlierMark = await store.FindAsync(mark, cancellation);
        if (IsYounger(earlierMark, MarkLife))
        {
            return;
        }

        // It is empty, so that it fits on a full disk.
        if (!await store.TryWriteAsync(mark, [], earlierMark?.Version, cancellation))
        {
            return;
        }

        var reserved = await store.FindAsync(reservation, cancellation);
        if (reserved is null)
        {
            await delete(cancellation);
        }
        else if (reserved.Modified < graceStart)
        {
            await delete(cancellation);
            await store.DeleteVersionAsync(reservation, reserved.Version, cancellation);
        }

        await store.DeleteAsync(mark, cancellation);
    }

    private async Task RenewAsync(string reservation, CancellationToken cancellation)
    {
        if (!IsYounger(await store.FindAsync(reservation, cancellation), RenewAfter))
        {
            // The time is there only to make the bytes, and so the version, differ from the last.
            await store.OverwriteAsync(reservation, Json.Write(time.GetUtcNow()), cancellation);
        }
    }

    private bool IsYounger(StoreEntry? entry, TimeSpan age) => time.GetUtcNow() - entry?.Modified < age;
}
