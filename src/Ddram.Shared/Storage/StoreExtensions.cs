using System.Text.Json;
using System.Text.Json.Serialization;
using Ddram.Jobs;

namespace Ddram.Shared.Storage;

internal static class StoreExtensions
{
    /// <summary>How many calls one operation may have under way at the store.</summary>
    public const int ParallelCalls = 8;

    private static readonly JsonSerializerOptions RefusingUnknownKeys = new(Json.Compact)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    public static Task<bool> CreateAsync(
        this IStore store,
        string key,
        byte[] content,
        CancellationToken cancellation
    ) => store.CreateAsync(key, new MemoryStream(content, writable: false), cancellation);

    /// <summary>
    /// Creates the object if <paramref name="version"/> is null, and otherwise replaces that version.
    /// </summary>
    /// <returns>False if someone else changed the object first.</returns>
    public static Task<bool> TryWriteAsync(
        this IStore store,
        string key,
        byte[] content,
        string? version,
        CancellationToken cancellation
    ) =>
        version is null
            ? store.CreateAsync(key, content, cancellation)
            : store.ReplaceAsync(key, content, version, cancellation);

    /// <summary>Writes the object over any earlier one, with no moment at which a reader finds it missing.</summary>
    public static async Task OverwriteAsync(
        this IStore store,
        string key,
        byte[] content,
        CancellationToken cancellation
    )
    {
        string? version = null;
        while (!await store.TryWriteAsync(key, content, version, cancellation))
        {
            var current = await store.FindAsync(key, cancellation);
            version = current?.Version;
        }
    }

    public static Task DeleteFolderAsync(
        this IStore store,
        string folder,
        CancellationToken cancellation,
        params string[] keptKeys
    ) =>
        Parallel.ForEachAsync(
            store.ListAsync(folder, cancellation).Where(entry => !keptKeys.Contains(entry.Key)),
            new ParallelOptions { MaxDegreeOfParallelism = ParallelCalls, CancellationToken = cancellation },
            async (entry, token) => await store.DeleteAsync(entry.Key, token)
        );

    /// <summary>Reads a record, or gives null if there is none.</summary>
    /// <param name="isSound">Catches damage that leaves the JSON whole.</param>
    /// <exception cref="DamagedRecordException">It is damaged.</exception>
    /// <exception cref="LaterVersionException">
    /// It has a later version, or a key or a choice that this version lacks and would silently drop.
    /// </exception>
    public static async Task<Versioned<T>?> ReadRecordAsync<T>(
        this IStore store,
        string key,
        Func<T, bool> isSound,
        CancellationToken cancellation
    )
    {
        if (await store.ReadAsync(key, cancellation) is not { } stored)
        {
            return null;
        }

        var formatVersion = StatedFormatVersion(stored.Value);
        var record = TryDeserialize<T>(stored.Value);
        var isNotUnderstood = formatVersion is not null && record is null;
        if (formatVersion > Versions.Records || isNotUnderstood)
        {
            throw new LaterVersionException($"The store's object {key}");
        }

        if (record is null || !isSound(record))
        {
            throw new DamagedRecordException(key, stored.Version);
        }

        return new Versioned<T>(record, stored.Version);
    }

    private static int? StatedFormatVersion(byte[] json)
    {
        try
        {
            return JsonSerializer.Deserialize<VersionOnly>(json, Json.Compact)?.FormatVersion;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static T? TryDeserialize<T>(byte[] json)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, RefusingUnknownKeys);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private sealed record VersionOnly(int? FormatVersion);
}
