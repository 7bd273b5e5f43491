namespace Ddram.Shared.Storage;

/// <summary>
/// Named objects that appear whole or not at all. It is the only source of truth.
/// A fault is an <see cref="IOException"/>.
/// </summary>
internal interface IStore
{
    /// <summary>
    /// Whether equal bytes keep their version, as where that is a hash. Otherwise every write gives a new version.
    /// </summary>
    bool VersionsFollowContent { get; }

    Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation);

    /// <summary>The objects whose keys start with <paramref name="folder"/>, in no set order.</summary>
    /// <param name="folder">It ends in a slash.</param>
    IAsyncEnumerable<StoreEntry> ListAsync(string folder, CancellationToken cancellation);

    Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation);

    /// <summary>An object's first bytes, which are all of it if it is no longer. Null if there is none.</summary>
    Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation);

    /// <summary>A large object, as a file on this machine, or null if there is none.</summary>
    /// <param name="fresh">Whether to pass over any cached copy.</param>
    Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation);

    /// <summary>False if the key is taken: the first write wins.</summary>
    /// <param name="content">It must be able to seek.</param>
    Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation);

    /// <summary>False if the object is gone, or no longer has this version.</summary>
    Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation);

    /// <summary>
    /// Gives the object, if it is there, the present time and a new version. Only the garbage collector of release
    /// 0.2.0 needs this, so a kind of store that came later does nothing.
    /// </summary>
    Task TouchAsync(string key, CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Deleting what is not there is no error.</summary>
    Task DeleteAsync(string key, CancellationToken cancellation);

    /// <summary>False if the object is gone, or no longer has this version.</summary>
    Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation);
}

internal sealed record StoreEntry(string Key, long Size, string Version, DateTimeOffset Modified);

internal sealed record Versioned<T>(T Value, string Version);
