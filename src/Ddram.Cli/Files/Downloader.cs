using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using Ddram.Cli.Terminal;
using Ddram.Models.Extractors;
using Ddram.Report;
using Ddram.Shared;
using Ddram.Shared.Storage;
using Polly;
using Polly.Retry;

namespace Ddram.Cli.Files;

/// <param name="Name">The file's name in the cache and in messages.</param>
/// <param name="Sha256">Its hash, where that is known.</param>
internal sealed record Download(Uri Url, string Name, string? Sha256 = null)
{
    public static Download Of(PublishedFile file) => new(file.Url, file.FileName, file.Sha256);
}

/// <summary>Fetches a file once into the cache. A broken transfer goes on where it stopped, and only a whole, checked file gets its name.</summary>
internal sealed class Downloader(string cacheFolder, TimeSpan firstDelay)
{
    private const int Retries = 4;

    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(60),
        BetweenLines = TimeSpan.FromSeconds(3);

    /// <summary>A file of known hash has a plain name, so that it can be put there by hand. Any other lies under the hash of its URL.</summary>
    public string PathOf(Download download) =>
        download.Sha256 is not null
            ? Path.Combine(cacheFolder, "downloads", download.Name)
            : Path.Combine(
                cacheFolder,
                "downloads",
                Json.Hash(download.Url.AbsoluteUri, 16),
                string.Concat(
                        download.Name.Take(100).Select(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' ? c : '_')
                    )
                    .Trim('.')
                    is { Length: > 0 } safe
                    ? safe
                    : "file"
            );

    /// <exception cref="InvalidDataException">It cannot be had. The message gives the URL, and where to put the file by hand.</exception>
    public async Task<string> GetAsync(Download download, CancellationToken cancellation)
    {
        var path = PathOf(download);
        if (File.Exists(path))
        {
            if (download.Sha256 is null)
            {
                // Nothing shows whether this copy is good or current, so its user must be able to find it.
                UserMessages.Note($"{download.Name}: using {path}. Delete that to download it again.");
            }

            return await HasHashAsync(path, download, cancellation)
                ? path
                : throw new InvalidDataException(
                    $"{path} is not the published file: its SHA-256 is not {download.Sha256}. Delete it, and it is downloaded again."
                );
        }

        UserCache.Prepare(Path.GetDirectoryName(path) ?? cacheFolder);
        using var held = await FileLock.TakeAsync($"{path}.lock", cancellation, () =>
            UserMessages.Note($"Waiting for another ddram, which is downloading {download.Name}.")
        );
        if (File.Exists(path))
        {
            return path;
        }

        try
        {
            await FetchAsync(download, $"{path}.part", cancellation);
            File.Move($"{path}.part", path, overwrite: true);
            File.Delete($"{path}.part.tag");
            return path;
        }
        catch (Exception error)
            when (!cancellation.IsCancellationRequested
                && (NetworkFault.IsTransient(error) || error is InvalidDataException)
            )
        {
            // The URL's password and query may be secret.
            var url = download.Url.GetComponents(
                UriComponents.SchemeAndServer | UriComponents.Path,
                UriFormat.UriEscaped
            );
            throw new InvalidDataException(
                $"it could not be downloaded: {(error is OperationCanceledException ? "the server did not answer in time" : error.Message.TrimEnd('.'))}. Get {url} another way, and put it at {path}"
            );
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Disk.Fault($"The download '{path}'", error);
        }
    }

    private static async Task<bool> HasHashAsync(string path, Download download, CancellationToken cancellation)
    {
        await using var file = File.OpenRead(path);
        return download.Sha256 is null || await StoredFiles.HashAsync(file, cancellation) == download.Sha256;
    }

    private static async Task TransferAsync(
        HttpClient http,
        Download download,
        string part,
        CancellationToken cancellation
    )
    {
        // Without a tag or a hash, nothing would show that the file had changed between its two halves.
        var tag =
            File.Exists($"{part}.tag")
            && RangeConditionHeaderValue.TryParse(
                await File.ReadAllTextAsync($"{part}.tag", cancellation),
                out var saved
            )
                ? saved
                : null;
        await using var file = new FileStream(part, FileMode.OpenOrCreate, FileAccess.Write);
        using var request = new HttpRequestMessage(HttpMethod.Get, download.Url);
        if (file.Length > 0 && (tag is not null || download.Sha256 is not null))
        {
            (request.Headers.Range, request.Headers.IfRange) = (new RangeHeaderValue(file.Length, null), tag);
        }

        if (download.Url.UserInfo.Length > 0)
        {
            request.Headers.Authorization = new(
                "Basic",
                Convert.ToBase64String(
                    System.Text.Encoding.UTF8.GetBytes(Uri.UnescapeDataString(download.Url.UserInfo))
                )
            );
        }

        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stall.CancelAfter(Stall);
        using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stall.Token);
        if (response.IsSuccessStatusCode && response.Content.Headers.ContentType?.MediaType == "text/html")
        {
            throw new InvalidDataException("the server sent a web page, such as a log-in page");
        }

        var resumes =
            response.StatusCode == HttpStatusCode.PartialContent
            && response.Content.Headers.ContentRange?.From == file.Length;
        if (
            !resumes
            && response.StatusCode
                is HttpStatusCode.OK
                    or HttpStatusCode.PartialContent
                    or HttpStatusCode.RequestedRangeNotSatisfiable
        )
        {
            file.SetLength(0);
        }

        if (!resumes && response.StatusCode != HttpStatusCode.OK)
        {
            var answer = $"the server answered {(int)response.StatusCode} {response.ReasonPhrase}";
            throw (int)response.StatusCode is 206 or 408 or 416 or 429 or >= 500
                ? new HttpRequestException(answer)
                : new InvalidDataException(answer);
        }

        await File.WriteAllTextAsync(
            $"{part}.tag",
            response.Headers.ETag is { IsWeak: false } etag ? etag.Tag : $"{response.Content.Headers.LastModified:R}",
            cancellation
        );
        var total = file.Seek(0, SeekOrigin.End) + response.Content.Headers.ContentLength;
        await using var body = await response.Content.ReadAsStreamAsync(stall.Token);
        var (buffer, sinceLine) = (new byte[1 << 18], Stopwatch.StartNew());
        for (int read; (read = await body.ReadAsync(buffer, stall.Token)) > 0; stall.CancelAfter(Stall))
        {
            await file.WriteAsync(buffer.AsMemory(0, read), cancellation);
            if (sinceLine.Elapsed > BetweenLines)
            {
                sinceLine.Restart();
                UserMessages.Note(
                    $"  {Amounts.Bytes(file.Position)}{(total is { } size ? $" of {Amounts.Bytes(size)}" : "")}"
                );
            }
        }

        file.Flush(flushToDisk: true);
    }

    private async Task FetchAsync(Download download, string part, CancellationToken cancellation)
    {
        UserMessages.Note($"Downloading {download.Name} from {download.Url.Host}");
        using var http = HttpClients.For(download.Url, followsRedirects: true);
        var retry = new ResiliencePipelineBuilder()
            .AddRetry(
                new RetryStrategyOptions
                {
                    MaxRetryAttempts = Retries,
                    Delay = firstDelay,
                    BackoffType = DelayBackoffType.Exponential,
                    ShouldHandle = attempt =>
                        ValueTask.FromResult(
                            !cancellation.IsCancellationRequested && NetworkFault.IsTransient(attempt.Outcome.Exception)
                        ),
                }
            )
            .Build();
        var (furthest, whole) = (0L, false);
        bool Gained() =>
            File.Exists(part)
            && new FileInfo(part).Length is var length
            && length > furthest
            && (furthest = length) > 0;
        while (!whole)
        {
            try
            {
                await retry.ExecuteAsync(async token => await TransferAsync(http, download, part, token), cancellation);
                whole = true;
            }
            catch (Exception error)
                when (!cancellation.IsCancellationRequested && NetworkFault.IsTransient(error) && Gained())
            {
                UserMessages.Note($"  The connection keeps breaking. Going on from {Amounts.Bytes(furthest)}.");
            }
        }

        if (!await HasHashAsync(part, download, cancellation))
        {
            File.Delete(part);
            throw new InvalidDataException($"what arrived does not have the SHA-256 {download.Sha256}");
        }
    }
}
