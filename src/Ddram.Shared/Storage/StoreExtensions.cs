using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ddram.Shared.Storage;

internal static class StoreExtensions
{
    private static readonly JsonSerializerOptions Exact = new(Json.Compact)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    public static Task<bool> CreateAsync(
        this IStore store,
        string key,
        byte[] content,
        CancellationToken cancellation
    ) => store.CreateAsync(key, new MemoryStream(content, writable: false), cancellation);

    public static Task DeleteAllAsync(
        this IStore store,
        IAsyncEnumerable<StoreEntry> entries,
        CancellationToken cancellation
    ) =>
        Parallel.ForEachAsync(
            entries,
            new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation },
            async (entry, token) => await store.DeleteAsync(entry.Key, token)
        );

    /// <exception cref="LaterVersionException">It has a later version, or a key or a choice that this version lacks and would silently drop.</exception>
    public static async Task<Versioned<T>?> ReadJsonAsync<T>(
        this IStore store,
        string key,
        CancellationToken cancellation
    )
    {
        if (await store.ReadAsync(key, cancellation) is not { } stored)
        {
            return null;
        }

        var json = ObjectIn(stored.Value)
            ?? throw new IOException($"The store's object {key} is damaged. Delete it, and send the job again.");
        try
        {
            var version = json.TryGetProperty("formatVersion", out var stated)
                ? stated.Deserialize<int>()
                : Versions.Records;
            if (version <= Versions.Records && json.Deserialize<T>(Exact) is { } value)
            {
                return new Versioned<T>(value, stored.Version);
            }
        }
        catch (JsonException)
        {
            // Damage hardly ever leaves whole JSON.
        }

        throw new LaterVersionException($"The store's object {key}");
    }

    private static JsonElement? ObjectIn(byte[] bytes)
    {
        try
        {
            return JsonElement.Parse(bytes) is { ValueKind: JsonValueKind.Object } json ? json : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
