using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Ddram.Coordinator.Api;

internal static class ResultZip
{
    /// <summary>
    /// On a fault the zip is left unfinished and the connection is cut, so that no client takes a part for the whole.
    /// </summary>
    public static async Task SendAsync(
        string id,
        HttpContext context,
        ICoordinator coordinator,
        CancellationToken cancellation
    )
    {
        // ZipArchive writes a few trailing bytes synchronously, even through its asynchronous methods.
        context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        var status = await coordinator.StatusAsync(id, cancellation);
        context.Response.ContentType = "application/zip";
        context.Response.Headers.ContentDisposition = $"attachment; filename=ddram-{status.Id}.zip";
        var body = new BufferedStream(context.Response.Body, 1 << 18);
        var zip = await ZipArchive.CreateAsync(
            body,
            ZipArchiveMode.Create,
            leaveOpen: true,
            entryNameEncoding: null,
            cancellation
        );
        await foreach (var file in coordinator.ResultAsync(id, cancellation))
        {
            var entry = await zip.CreateEntry(file.Path, CompressionLevel.NoCompression).OpenAsync(cancellation);
            await file.WriteAsync(entry);
            await entry.DisposeAsync();
        }

        await zip.DisposeAsync();
        await body.FlushAsync(cancellation);
    }
}
