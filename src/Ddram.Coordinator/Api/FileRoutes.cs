using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Ddram.Coordinator.Api;

internal static class FileRoutes
{
    public static async Task<Results<Ok, NotFound>> HasAsync(
        string sha256,
        StoredFiles files,
        CancellationToken cancellation
    )
    {
        var isStored = await files.TryReserveAsync(sha256, cancellation);
        return isStored ? TypedResults.Ok() : TypedResults.NotFound();
    }

    public static async Task<NoContent> UploadAsync(
        string sha256,
        HttpContext context,
        StoredFiles files,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        if (!StoredFiles.IsHash(sha256))
        {
            throw new InputException("A file's name must be its SHA-256, as 64 small hexadecimal digits.");
        }

        await StoreAsync(sha256, context, files, settings, cancellation);
        return TypedResults.NoContent();
    }

    /// <summary>For a client that cannot hash a file, as a browser on plain HTTP.</summary>
    public static async Task<Upload> AddAsync(
        HttpContext context,
        StoredFiles files,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        var hash = await StoreAsync(claimedHash: null, context, files, settings, cancellation);
        return new Upload(hash);
    }

    // The body goes to disk and is hashed there, so that nothing enters the store under a hash that is not its own.
    private static async Task<string> StoreAsync(
        string? claimedHash,
        HttpContext context,
        StoredFiles files,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = Limits.UploadBytes;
        await using var scratch = FileCache.CreateScratch(settings.CacheFolder);
        await context.Request.Body.CopyToAsync(scratch, cancellation);
        scratch.Position = 0;
        return await files.AddAsync(scratch, claimedHash, cancellation);
    }
}

internal sealed record Upload(string Sha256);
