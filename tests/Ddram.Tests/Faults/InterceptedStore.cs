using System.Runtime.CompilerServices;
using Ddram.Shared.Storage;

namespace Ddram.Tests.Faults;

/// <summary>A real store, with a test's own code run before each call. That code may wait, or throw.</summary>
internal sealed class InterceptedStore(IStore store) : IStore
{
    /// <summary>Is given the operation (find, list, read, read start, write or delete) and its key.</summary>
    public Func<string, string, Task> Before { get; set; } = (_, _) => Task.CompletedTask;

    public bool VersionsFollowContent => store.VersionsFollowContent;

    public Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation) =>
        CallAsync("find", key, () => store.FindAsync(key, cancellation));

    public async IAsyncEnumerable<StoreEntry> ListAsync(
        string folder,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await Before("list", folder);
        await foreach (var entry in store.ListAsync(folder, cancellation))
        {
            yield return entry;
        }
    }

    public Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation) =>
        CallAsync("read", key, () => store.ReadAsync(key, cancellation));

    public Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation) =>
        CallAsync("read start", key, () => store.ReadStartAsync(key, length, cancellation));

    public Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation) =>
        CallAsync("read", key, () => store.OpenAsync(key, fresh, cancellation));

    public Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation) =>
        CallAsync("write", key, () => store.CreateAsync(key, content, cancellation));

    public Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation) =>
        CallAsync("write", key, () => store.ReplaceAsync(key, content, version, cancellation));

    public async Task TouchAsync(string key, CancellationToken cancellation)
    {
        await Before("write", key);
        await store.TouchAsync(key, cancellation);
    }

    public async Task DeleteAsync(string key, CancellationToken cancellation)
    {
        await Before("delete", key);
        await store.DeleteAsync(key, cancellation);
    }

    public Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation) =>
        CallAsync("delete", key, () => store.DeleteVersionAsync(key, version, cancellation));

    private async Task<T> CallAsync<T>(string operation, string key, Func<Task<T>> call)
    {
        await Before(operation, key);
        return await call();
    }
}
