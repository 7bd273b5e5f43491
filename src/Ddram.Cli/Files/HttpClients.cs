using System.Net.Http.Headers;
using Ddram.Shared;

namespace Ddram.Cli.Files;

/// <summary>Makes the client for every HTTP request that a command sends.</summary>
internal static class HttpClients
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);

    /// <summary>The client has no time limit for a whole request, since a large file may take hours.</summary>
    public static HttpClient For(Uri server, bool followsRedirects)
    {
        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = ConnectTimeout,
            AllowAutoRedirect = followsRedirects,
            UseProxy = !server.IsLoopback,
        };
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };

        // Some hosts refuse a request that does not say which program sent it.
        client.DefaultRequestHeaders.UserAgent.Add(new ProductInfoHeaderValue("ddram", Versions.Product));
        return client;
    }
}
