using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Ddram.Cli.Terminal;
using Ddram.Jobs;

namespace Ddram.Cli.Files;

/// <summary>One try at a download. It appends to what earlier tries left in the part file, if it safely can.</summary>
internal sealed class Transfer(Download download, string part)
{
    private const int MostRedirects = 20;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(3);

    /// <summary>Holds the server's ETag or date for the version of the file that the part belongs to.</summary>
    public static string TagFile(string part) => $"{part}.tag";

    public static bool IsSameServer(Uri first, Uri second) =>
        (first.Scheme, first.Host, first.Port) == (second.Scheme, second.Host, second.Port);

    /// <returns>False if the server has no such file.</returns>
    /// <exception cref="InvalidDataException">Another try would not help.</exception>
    public async Task<bool> RunAsync(CancellationToken cancellation)
    {
        await using var file = new FileStream(part, FileMode.OpenOrCreate, FileAccess.Write);
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        // Redirects are followed here. HttpClient would drop the token even on one within the same server.
        var url = download.Url;
        for (var redirects = 0; redirects <= MostRedirects; redirects++)
        {
            silence.CancelAfter(LongestSilence);
            using var http = HttpClients.For(url);
            using var request = Request(url, file.Length);
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token);
            if (RedirectOf(response, url) is { } next)
            {
                url = next;
                continue;
            }

            if (response.StatusCode == HttpStatusCode.NotFound)
            {
                return false;
            }

            Accept(response, file);
            await AppendAsync(response, file, silence, cancellation);
            return true;
        }

        throw new InvalidDataException($"the server redirected it more than {MostRedirects} times");
    }

    private static Uri? RedirectOf(HttpResponseMessage response, Uri url)
    {
        if ((int)response.StatusCode is not (>= 300 and < 400) || response.Headers.Location is not { } location)
        {
            return null;
        }

        if (
            !Uri.TryCreate(url, location, out var next)
            || (next.Scheme != Uri.UriSchemeHttps && next.Scheme != url.Scheme)
        )
        {
            throw new InvalidDataException("the server redirected it to an address that is not https");
        }

        return next;
    }

    private async Task AppendAsync(
        HttpResponseMessage response,
        FileStream file,
        CancellationTokenSource silence,
        CancellationToken cancellation
    )
    {
        var headers = response.Content.Headers;
        var tag = response.Headers.ETag is { IsWeak: false } etag ? etag.Tag : $"{headers.LastModified:R}";
        await File.WriteAllTextAsync(TagFile(part), tag, cancellation);

        file.Seek(0, SeekOrigin.End);
        var ofTotal = headers.ContentLength is { } left ? $" of {Amounts.Bytes(file.Position + left)}" : "";
        await using var body = await response.Content.ReadAsStreamAsync(silence.Token);
        var buffer = new byte[1 << 18];
        var sinceLine = Stopwatch.StartNew();
        while (true)
        {
            var read = await body.ReadAsync(buffer, silence.Token);
            if (read == 0)
            {
                break;
            }

            await file.WriteAsync(buffer.AsMemory(0, read), cancellation);
            silence.CancelAfter(LongestSilence);
            if (sinceLine.Elapsed > BetweenLines)
            {
                sinceLine.Restart();
                UserMessages.Note($"  {Amounts.Bytes(file.Position)}{ofTotal}");
            }
        }

        file.Flush(flushToDisk: true);
    }

    /// <summary>Returns if the response's body belongs at the end of the file, which this may first empty.</summary>
    private void Accept(HttpResponseMessage response, FileStream file)
    {
        if (response.IsSuccessStatusCode && response.Content.Headers.ContentType?.MediaType == "text/html")
        {
            throw new InvalidDataException("the server sent a web page, such as a log-in page");
        }

        var answer = $"the server answered {(int)response.StatusCode} {response.ReasonPhrase}";
        switch (response.StatusCode)
        {
            case HttpStatusCode.PartialContent when response.Content.Headers.ContentRange?.From == file.Length:
                return;
            case HttpStatusCode.OK:
                file.SetLength(0);
                return;
            case HttpStatusCode.PartialContent or HttpStatusCode.RequestedRangeNotSatisfiable:
                // The server cannot go on from where we stopped, so the next try starts from nothing.
                file.SetLength(0);
                throw new HttpRequestException(answer);
            case HttpStatusCode.RequestTimeout
            or HttpStatusCode.TooManyRequests
            or >= HttpStatusCode.InternalServerError:
                throw new HttpRequestException(answer);
            case HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden when download.IsOnHub:
                var advice = download.Token is null
                    ? "If the repository is private or gated, set HF_TOKEN"
                    : "Check that HF_TOKEN may read the repository";
                throw new InvalidDataException($"{answer}. Check the address. {advice}");
            default:
                throw new InvalidDataException(answer);
        }
    }

    private HttpRequestMessage Request(Uri url, long received)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, url);
        request.Headers.Authorization = IsSameServer(url, download.Url) ? Credentials() : null;

        // Without a tag or a hash, nothing would show that the file had changed between its two halves.
        var tag = SavedTag();
        if (received > 0 && (tag is not null || download.Sha256 is not null))
        {
            request.Headers.Range = new RangeHeaderValue(received, null);
            request.Headers.IfRange = tag;
        }

        return request;
    }

    private AuthenticationHeaderValue? Credentials()
    {
        if (download.Url.UserInfo.Length > 0)
        {
            var userAndPassword = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(download.Url.UserInfo));
            return new AuthenticationHeaderValue("Basic", Convert.ToBase64String(userAndPassword));
        }

        return download.Token is null ? null : new AuthenticationHeaderValue("Bearer", download.Token);
    }

    private RangeConditionHeaderValue? SavedTag()
    {
        var text = File.Exists(TagFile(part)) ? File.ReadAllText(TagFile(part)) : null;
        return RangeConditionHeaderValue.TryParse(text, out var tag) ? tag : null;
    }
}
