using System.Runtime.CompilerServices;
using Ddram.Shared.Storage;

namespace Ddram.Simulation;

/// <summary>
/// One machine's way to the store. It delays, repeats and fails calls, and may kill its machine at a write.
/// </summary>
internal sealed class UnreliableStore(World world, Machine machine, Blobs blobs) : IStore
{
    // As long as the store's own client goes on trying.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public bool VersionsFollowContent => blobs.VersionsFollowContent;

    public Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation) =>
        CallAsync(() => blobs.Find(key)?.Entry, cancellation);

    public async IAsyncEnumerable<StoreEntry> ListAsync(
        string folder,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        foreach (var blob in await CallAsync(() => blobs.Under(folder), cancellation))
        {
            yield return blob.Entry;
        }
    }

    public async Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation)
    {
        var blob = await CallAsync(() => blobs.Find(key), cancellation);
        return blob is null ? null : new Versioned<byte[]>(blob.Content, blob.Entry.Version);
    }

    public async Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation)
    {
        var stored = await ReadAsync(key, cancellation);
        return stored?.Value.Take(length).ToArray();
    }

    public async Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation)
    {
        var stored = await ReadAsync(key, cancellation);
        return stored is null ? null : new MemoryStream(stored.Value, writable: false);
    }

    public Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation)
    {
        var isLarge =
            key.StartsWith(Keys.Chunks, StringComparison.Ordinal) || key.EndsWith("/trial", StringComparison.Ordinal);
        if (isLarge && world.Now < blobs.FullUntil)
        {
            world.Count("refused writes");
            throw new WriteRefusedException(new IOException("The store is full."), content.Length);
        }

        var bytes = new byte[content.Length];
        content.ReadExactly(bytes);
        return WriteAsync($"creates {key}", () => blobs.TryWrite(key, bytes, version: null), cancellation);
    }

    public Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation) =>
        WriteAsync($"replaces {key}", () => blobs.TryWrite(key, content, version), cancellation);

    public Task TouchAsync(string key, CancellationToken cancellation) =>
        WriteAsync($"touches {key}", () => blobs.TryTouch(key), cancellation);

    public Task DeleteAsync(string key, CancellationToken cancellation) =>
        WriteAsync($"deletes {key}", () => blobs.TryDelete(key, version: null), cancellation);

    public Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation) =>
        WriteAsync($"deletes {key}", () => blobs.TryDelete(key, version), cancellation);

    private Task<bool> WriteAsync(string what, Func<bool> write, CancellationToken cancellation)
    {
        return CallAsync(Apply, cancellation);

        bool Apply()
        {
            var isDone = write();
            world.Log($"{machine.Name} {what}: {isDone}");

            // A client that misses the answer sends the call again, and hears only of the second.
            if (world.Strikes("repeated writes", 0.02))
            {
                isDone = write();
            }

            if (world.Strikes("deaths after a write", 0.01))
            {
                machine.Die();
            }

            return isDone;
        }
    }

    private async Task<T> CallAsync<T>(Func<T> call, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (machine.CutOffUntil - world.Now > Patience)
        {
            await machine.WaitAsync(Patience);
            throw new IOException("The store cannot be reached.");
        }

        var outage = machine.CutOffUntil > world.Now ? machine.CutOffUntil - world.Now : TimeSpan.Zero;
        await machine.WaitAsync(outage + world.Latency());
        if (world.Strikes("failed calls", 0.01))
        {
            throw new IOException("The call failed.");
        }

        // A call that is given up is not sent.
        cancellation.ThrowIfCancellationRequested();
        var result = call();
        await machine.WaitAsync(world.Latency());
        return world.Strikes("lost answers", 0.01) ? throw new IOException("The answer was lost.") : result;
    }
}
