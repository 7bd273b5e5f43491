using System.Security.Cryptography;
using Ddram.Shared.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>Models, extractors and references, stored by their SHA-256.</summary>
internal sealed class StoredFiles(IStore store)
{
    public static bool IsHash(string text) => text.Length == 64 && text.All(char.IsAsciiHexDigitLower);

    /// <summary>Leaves the stream at its start.</summary>
    public static async Task<string> HashAsync(Stream content, CancellationToken cancellation)
    {
        var hash = Convert.ToHexStringLower(await SHA256.HashDataAsync(content, cancellation));
        content.Position = 0;
        return hash;
    }

    public async Task<bool> HasAsync(string sha256, CancellationToken cancellation) =>
        IsHash(sha256) && await store.FindAsync(Keys.File(sha256), cancellation) is not null;

    /// <summary>Stores the content unless it is there, and returns its hash.</summary>
    public Task<string> AddAsync(Stream content, CancellationToken cancellation) =>
        AddAsync(content, claimedHash: null, cancellation);

    /// <exception cref="InputException">The content does not have the hash that its sender claims.</exception>
    public async Task<string> AddAsync(Stream content, string? claimedHash, CancellationToken cancellation)
    {
        var hash = await HashAsync(content, cancellation);
        if (hash != (claimedHash ?? hash))
        {
            throw new InputException(
                $"The upload's SHA-256 is {hash}, not {claimedHash}. It changed on the way, or while it was read. Send it again."
            );
        }

        if (!await HasAsync(hash, cancellation))
        {
            await store.CreateAsync(Keys.File(hash), content, cancellation);
        }

        return hash;
    }

    /// <summary>Gives the file to <paramref name="read"/>, and closes it.</summary>
    public async Task<T> ReadAsync<T>(StoredFile file, Func<Stream, T> read, CancellationToken cancellation)
    {
        await using var stream = await OpenAsync(file, cancellation);
        return read(stream);
    }

    /// <summary>Opens the file, having checked its hash.</summary>
    /// <exception cref="InvalidDataException">It is missing or damaged.</exception>
    public async Task<Stream> OpenAsync(StoredFile file, CancellationToken cancellation)
    {
        // A cached copy may be damaged where the stored one is whole.
        foreach (var fresh in new[] { false, true })
        {
            if (await store.OpenAsync(Keys.File(file.Sha256), fresh, cancellation) is { } stream)
            {
                if (await HashAsync(stream, cancellation) == file.Sha256)
                {
                    return stream;
                }

                await stream.DisposeAsync();
            }
        }

        // A damaged copy would otherwise keep the next upload out.
        await store.DeleteAsync(Keys.File(file.Sha256), cancellation);
        throw new InvalidDataException(
            "its copy in the store is missing or damaged. Send the job again, which uploads it afresh."
        );
    }
}
