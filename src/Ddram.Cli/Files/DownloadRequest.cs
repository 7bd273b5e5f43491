using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Ddram.Cli.Files.Hub;

namespace Ddram.Cli.Files;

/// <summary>One request for a download, with its redirects and credentials.</summary>
internal sealed class DownloadRequest(Download download) : IDisposable
{
    public static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(60);

    private const int MostRedirects = 20;

    // That of the last server that was asked. It must stay open while its response is read.
    private HttpClient? _http;

    public static bool IsSameServer(Uri first, Uri second) =>
        (first.Scheme, first.Host, first.Port) == (second.Scheme, second.Host, second.Port);

    public static string AnswerIn(HttpResponseMessage response) =>
        $"the server answered {(int)response.StatusCode} {response.ReasonPhrase}";

    /// <summary>Returns once the response's headers are here.</summary>
    /// <param name="addHeaders">Is called for the first request, and for each redirect.</param>
    /// <exception cref="ServerBusyException">Another try may help.</exception>
    /// <exception cref="InvalidDataException">It would not.</exception>
    public Task<HttpResponseMessage> GetAsync(Action<HttpRequestHeaders> addHeaders, CancellationToken cancellation) =>
        SendAsync(HttpMethod.Get, addHeaders, isEnough: _ => false, cancellation);

    /// <summary>Asks Hugging Face which commit the file would come from. A mirror may not say.</summary>
    public async Task<string?> FindCommitAsync(CancellationToken cancellation)
    {
        using var response = await SendAsync(
            HttpMethod.Head,
            addHeaders: null,
            isEnough: answer => HubRevision.CommitIn(answer) is not null,
            cancellation
        );
        return HubRevision.CommitIn(response);
    }

    public void Dispose() => _http?.Dispose();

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

    /// <param name="isEnough">Whether a redirect tells all that is wanted, and need not be followed.</param>
    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        Action<HttpRequestHeaders>? addHeaders,
        Func<HttpResponseMessage, bool> isEnough,
        CancellationToken cancellation
    )
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        // Redirects are followed here. HttpClient would drop the token even on one within the same server.
        var url = download.Url;
        for (var redirects = 0; redirects <= MostRedirects; redirects++)
        {
            silence.CancelAfter(LongestSilence);
            _http?.Dispose();
            _http = HttpClients.For(url);
            using var request = new HttpRequestMessage(method, url);
            request.Headers.Authorization = IsSameServer(url, download.Url) ? Credentials() : null;
            addHeaders?.Invoke(request.Headers);
            var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token);
            if (FaultIn(response, url) is { } fault)
            {
                response.Dispose();
                throw fault;
            }

            if (isEnough(response) || RedirectOf(response, url) is not { } next)
            {
                return response;
            }

            response.Dispose();
            url = next;
        }

        throw new InvalidDataException($"the server redirected it more than {MostRedirects} times");
    }

    private Exception? FaultIn(HttpResponseMessage response, Uri url)
    {
        if (
            response.StatusCode
            is HttpStatusCode.RequestTimeout
                or HttpStatusCode.TooManyRequests
                or >= HttpStatusCode.InternalServerError
        )
        {
            return new ServerBusyException(AnswerIn(response), response);
        }

        var refusal = IsSameServer(url, download.Url) ? download.Hub?.RefusalIn(response) : null;
        return refusal is null ? null : new InvalidDataException(refusal);
    }

    private AuthenticationHeaderValue? Credentials()
    {
        if (download.Url.UserInfo.Length > 0)
        {
            var userAndPassword = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(download.Url.UserInfo));
            return new AuthenticationHeaderValue("Basic", Convert.ToBase64String(userAndPassword));
        }

        return download.Hub?.Settings.Token is { } token ? new AuthenticationHeaderValue("Bearer", token) : null;
    }
}
