using System.Net;
using System.Net.Sockets;

namespace Ddram.Tests.Services;

/// <summary>Free ports of 127.0.0.1, and ways to see whether something listens on one.</summary>
internal static class Loopback
{
    // Below Linux's ephemeral range, so that no outgoing connection takes a port while its server starts or restarts.
    private const int FirstPort = 10_000;
    private const int Ports = 14_000;

    private static int _taken = Random.Shared.Next(Ports);

    public static HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public static int FreePort()
    {
        while (true)
        {
            var port = FirstPort + (Interlocked.Increment(ref _taken) % Ports);
            try
            {
                // It must not listen. A child that another test starts just now would hold the port for a moment.
                using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                continue;
            }
        }
    }

    public static async Task<bool> AcceptsAsync(int port)
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public static async Task<bool> AnswersOkAsync(string url)
    {
        try
        {
            using var response = await Http.GetAsync(url);
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
