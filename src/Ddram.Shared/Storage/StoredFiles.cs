using System.Security.Cryptography;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>Models, extractors and references, stored by their SHA-256.</summary>
internal sealed class StoredFiles(IStore store, Reservations reservations)
{
    public static bool IsHash(string text) => text.Length == 64 && text.All(char.IsAsciiHexDigitLower);

    /// <summary>Leaves the stream at its start.</summary>
    public static async Task<string> HashAsync(Stream content, CancellationToken cancellation)
    {
        var hash = await SHA256.HashDataAsync(content, cancellation);
        content.Position = 0;
        return Convert.ToHexStringLower(hash);
    }

    /// <summary>Whether the store has the file. If so, it keeps it long enough for a job to name it.</summary>
    public async Task<bool> TryReserveAsync(string sha256, CancellationToken cancellation) =>
        IsHash(sha256) && await reservations.TryReserveAsync(Keys.File(sha256), cancellation);

    /// <summary>Stores the content unless it is there, and returns its hash.</summary>
    public Task<string> AddAsync(Stream content, CancellationToken cancellation) =>
        AddAsync(content, claimedHash: null, cancellation);

    /// <exception cref="InputException">The content does not have the hash that its sender claims.</exception>
    public async Task<string> AddAsync(Stream content, string? claimedHash, CancellationToken cancellation)
    {
        var hash = await HashAsync(content, cancellation);
        if (claimedHash is not null && claimedHash != hash)
        {
            throw new InputException(
                $"The upload's SHA-256 is {hash}, not {claimedHash}. "
                    + "It changed on the way, or while it was read. Send it again."
            );
        }

        if (!await TryReserveAsync(hash, cancellation))
        {
            await store.CreateAsync(Keys.File(hash), content, cancellation);
        }

        return hash;
    }

    /// <summary>Opens the file without reading it through, so damage may go unseen.</summary>
    /// <exception cref="InvalidDataException">It is missing.</exception>
    public async Task<Stream> OpenUncheckedAsync(StoredFile file, CancellationToken cancellation) =>
        await store.OpenAsync(Keys.File(file.Sha256), fresh: false, cancellation)
        ?? await OpenAsync(file, cancellation);

    /// <summary>Opens the file, having checked its hash.</summary>
    /// <exception cref="InvalidDataException">It is missing or damaged.</exception>
    public async Task<Stream> OpenAsync(StoredFile file, CancellationToken cancellation)
    {
        var key = Keys.File(file.Sha256);

        // A cached copy may be damaged where the stored one is whole, so the second try passes over the cache.
        foreach (var fresh in new[] { false, true })
        {
            if (await store.OpenAsync(key, fresh, cancellation) is not { } stream)
            {
                continue;
            }

            if (await HashAsync(stream, cancellation) == file.Sha256)
            {
                return stream;
            }

            await stream.DisposeAsync();
            if (fresh)
            {
                // The damaged object would otherwise keep the next upload out.
                await store.DeleteAsync(key, cancellation);
            }
        }

        throw new InvalidDataException(
            "its copy in the store is missing or damaged. Send the job again, which uploads it afresh."
        );
    }
}
