using Ddram.Shared.Telemetry;

namespace Ddram.Shared.Storage;

/// <summary>Counts the traffic of any kind of store.</summary>
internal sealed class MeteredStore(IStore store) : IStore
{
    static MeteredStore()
    {
        Requests = new(
            "ddram.store.requests",
            "Calls of the store.",
            "operation",
            "find",
            "list",
            "read",
            "open",
            "create",
            "replace",
            "touch",
            "delete"
        );
        Bytes = new("ddram.store.bytes", "Bytes moved to and from the store.", "direction", "read", "written");
        Retries = new("ddram.store.retries", "Calls of the store that met a passing fault and were made again.");
    }

    public static LabelledCounter Bytes { get; }

    public static LabelledCounter Retries { get; }

    private static LabelledCounter Requests { get; }

    public bool VersionsFollowContent => store.VersionsFollowContent;

    public Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation) =>
        Counted("find").FindAsync(key, cancellation);

    public IAsyncEnumerable<StoreEntry> ListAsync(string folder, CancellationToken cancellation) =>
        Counted("list").ListAsync(folder, cancellation);

    public async Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation)
    {
        var stored = await Counted("read").ReadAsync(key, cancellation);
        Bytes.Add("read", stored?.Value.Length ?? 0);
        return stored;
    }

    public async Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation)
    {
        var start = await Counted("read").ReadStartAsync(key, length, cancellation);
        Bytes.Add("read", start?.Length ?? 0);
        return start;
    }

    public Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation) =>
        Counted("open").OpenAsync(key, fresh, cancellation);

    public Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation)
    {
        Bytes.Add("written", content.Length);
        return Counted("create").CreateAsync(key, content, cancellation);
    }

    public Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation)
    {
        Bytes.Add("written", content.Length);
        return Counted("replace").ReplaceAsync(key, content, version, cancellation);
    }

    public Task DeleteAsync(string key, CancellationToken cancellation) =>
        Counted("delete").DeleteAsync(key, cancellation);

    public Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation) =>
        Counted("delete").DeleteVersionAsync(key, version, cancellation);

    public Task TouchAsync(string key, CancellationToken cancellation) =>
        Counted("touch").TouchAsync(key, cancellation);

    private IStore Counted(string operation)
    {
        Requests.Add(operation);
        return store;
    }
}
