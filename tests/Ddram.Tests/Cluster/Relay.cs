using System.Net;
using System.Net.Sockets;
using System.Text;
using Ddram.Tests.Services;

namespace Ddram.Tests.Cluster;

/// <summary>
/// Stands between the hosts and a server on loopback, so that a test can cut the way or hold a request, and leave the
/// server unharmed.
/// </summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, Loopback.FreePort());
    private readonly int _target;
    private volatile CancellationTokenSource _open = new();
    private volatile Trap? _trap;

    public Relay(int target)
    {
        _target = target;
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Drops every connection, and each new one until <see cref="Mend"/>.</summary>
    public void Cut() => _open.Cancel();

    public void Mend() => _open = new CancellationTokenSource();

    /// <summary>Holds back the next HTTP request whose first line matches. The task ends when it has come.</summary>
    /// <param name="until">When the request may go on. By default it never does.</param>
    public Task HoldAsync(Func<string, bool> matches, Task? until = null)
    {
        var trap = new Trap(matches, Release: until ?? Task.Delay(Timeout.Infinite));
        _trap = trap;
        return trap.Sprung.Task;
    }

    public void Dispose()
    {
        Cut();
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync(), _open.Token);
        }
    }

    private async Task ServeAsync(TcpClient client, CancellationToken cut)
    {
        using (client)
        {
            using var server = new TcpClient { NoDelay = true };
            client.NoDelay = true;
            await server.ConnectAsync(IPAddress.Loopback, _target, cut);
            await Task.WhenAny(
                ForwardAsync(client.GetStream(), server.GetStream(), cut),
                server.GetStream().CopyToAsync(client.GetStream(), cut)
            );
        }
    }

    private async Task ForwardAsync(Stream client, Stream server, CancellationToken cut)
    {
        var buffer = new byte[1 << 16];
        while (await client.ReadAsync(buffer, cut) is > 0 and var length)
        {
            if (
                _trap is { } trap
                && trap.Matches(Encoding.Latin1.GetString(buffer, 0, length).Split('\r')[0])
                && trap.Sprung.TrySetResult()
            )
            {
                await trap.Release.WaitAsync(cut);
            }

            await server.WriteAsync(buffer.AsMemory(0, length), cut);
        }
    }

    private sealed record Trap(Func<string, bool> Matches, Task Release)
    {
        public TaskCompletionSource Sprung { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
