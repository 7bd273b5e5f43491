using System.Security.Cryptography;
using Ddram.Shared.Storage;

namespace Ddram.Simulation;

/// <summary>What the store really holds. Every call takes effect at once.</summary>
internal sealed class Blobs(World world)
{
    private readonly SortedDictionary<string, Blob> _blobs = new(StringComparer.Ordinal);
    private int _versions;

    /// <summary>Told the key, the old content and the new, before a change. Null is no object.</summary>
    public event Action<string, byte[]?, byte[]?>? Changing;

    /// <summary>Whether it behaves as S3 does, where equal bytes keep their version and nothing can be touched.</summary>
    public bool VersionsFollowContent { get; set; }

    /// <summary>Until then it refuses new chunks.</summary>
    public DateTimeOffset FullUntil { get; set; }

    public Blob? Find(string key) => _blobs.GetValueOrDefault(key);

    public List<Blob> Under(string folder) =>
        [.. _blobs.Values.Where(blob => blob.Entry.Key.StartsWith(folder, StringComparison.Ordinal))];

    /// <param name="version">The version that it replaces, or null where there must be no object yet.</param>
    public bool TryWrite(string key, byte[] content, string? version)
    {
        var old = Find(key);
        if (old?.Entry.Version != version)
        {
            return false;
        }

        Changing?.Invoke(key, old?.Content, content);
        Put(key, content, world.Now);
        return true;
    }

    /// <param name="version">Null for any.</param>
    public bool TryDelete(string key, string? version)
    {
        if (Find(key) is not { } old || (version is not null && old.Entry.Version != version))
        {
            return false;
        }

        Changing?.Invoke(key, old.Content, null);
        return _blobs.Remove(key);
    }

    public bool TryTouch(string key)
    {
        if (VersionsFollowContent || Find(key) is not { } blob)
        {
            return false;
        }

        Put(key, blob.Content, world.Now);
        return true;
    }

    /// <summary>Sets an object with no check and no word to the watchers.</summary>
    public void Put(string key, byte[] content, DateTimeOffset modified)
    {
        _versions++;
        var version = VersionsFollowContent ? Convert.ToHexString(SHA256.HashData(content)) : $"{_versions}";
        _blobs[key] = new Blob(new StoreEntry(key, content.Length, version, modified), content);
    }
}

internal sealed record Blob(StoreEntry Entry, byte[] Content);
