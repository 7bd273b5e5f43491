using Ddram.Shared.Hosting;

namespace Ddram.Cli.Files;

/// <summary>Makes the client for every HTTP request that a command sends.</summary>
internal static class HttpClients
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);

    /// <summary>
    /// The client follows no redirect. It has no time limit for a whole request, since a large file may take hours.
    /// </summary>
    public static HttpClient For(Uri server)
    {
        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = ConnectTimeout,
            AllowAutoRedirect = false,
            UseProxy = !server.IsLoopback,
        };
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        client.DefaultRequestHeaders.UserAgent.ParseAdd(UserAgent.Value);
        return client;
    }
}
