using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Work;

/// <summary>One item's <see cref="AttemptRecord"/> in the store.</summary>
internal sealed class AttemptCounter(IStore store, string key)
{
    public static AttemptRecord None { get; } = new(Count: 0, Worker: "");

    /// <summary>Null if no attempt is counted.</summary>
    public async Task<Versioned<AttemptRecord>?> ReadAsync(CancellationToken cancellation)
    {
        try
        {
            return await store.ReadRecordAsync<AttemptRecord>(
                key,
                record => record is { Count: >= 1, Open: not null },
                cancellation
            );
        }
        catch (DamagedRecordException)
        {
            // The count starts again, which at worst costs a few more attempts.
            await ClearAsync(cancellation);
            return null;
        }
    }

    /// <returns>False if someone else changed the record first.</returns>
    public Task<bool> TryWriteAsync(AttemptRecord record, string? version, CancellationToken cancellation) =>
        store.TryWriteAsync(key, Json.Write(record), version, cancellation);

    /// <summary>Applies a change to the latest record, and again if someone else got there first.</summary>
    public async Task ChangeAsync(Func<AttemptRecord, AttemptRecord> change, CancellationToken cancellation)
    {
        var isChanged = false;
        while (!isChanged)
        {
            var stored = await ReadAsync(cancellation);
            var current = stored?.Value ?? None;
            var next = change(current);
            if (ReferenceEquals(next, current))
            {
                return;
            }

            isChanged =
                next.Count == 0 && stored is not null
                    ? await store.DeleteVersionAsync(key, stored.Version, cancellation)
                    : await TryWriteAsync(next, stored?.Version, cancellation);
        }
    }

    public Task ClearAsync(CancellationToken cancellation) => store.DeleteAsync(key, cancellation);
}
