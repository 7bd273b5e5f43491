using System.Net.Security;
using System.Security.Authentication;
using System.Text;
using Ddram.Jobs;
using MassTransit;
using MassTransit.RabbitMqTransport;
using MassTransit.RabbitMqTransport.Configuration;
using RabbitMQ.Client.Exceptions;

namespace Ddram.Shared.Messaging;

/// <summary>Where the broker is, and how to log in. The URL holds a password, so no message repeats it.</summary>
internal sealed class BrokerUrl
{
    private const int PlainPort = 5672;
    private const int TlsPort = 5671;

    private readonly Uri _url;

    /// <exception cref="InputException">It is not an AMQP URL, or would not be followed as written.</exception>
    public BrokerUrl(string text)
    {
        if (!Uri.TryCreate(text.Trim(), UriKind.Absolute, out var url) || !IsPlainAmqp(url))
        {
            throw new InputException(
                "ConnectionStrings__Broker must be amqp://user:password@host:port/vhost, or the same with amqps, "
                    + "and takes no ?options. Percent-encode signs in the password and the vhost."
            );
        }

        _url = url;

        // On this port MassTransit would turn TLS on by itself, and trust any signer.
        if (url is { Scheme: "amqp", Port: TlsPort })
        {
            throw new InputException(
                $"ConnectionStrings__Broker names port {TlsPort}, which is for TLS. Begin it with amqps://."
            );
        }
    }

    public RabbitMqHostSettings Settings()
    {
        var secure = _url.Scheme == "amqps";
        var defaultPort = secure ? TlsPort : PlainPort;
        var port = _url.Port > 0 ? _url.Port : defaultPort;
        var path = Uri.UnescapeDataString(_url.AbsolutePath.TrimStart('/'));
        var virtualHost = path.Length > 0 ? path : "/";
        var host = new RabbitMqHostConfigurator(_url.IdnHost, virtualHost, (ushort)port);
        var account = _url.UserInfo.Length > 0 ? _url.UserInfo.Split(':', 2) : ["guest", "guest"];
        host.Username(Uri.UnescapeDataString(account[0]));
        host.Password(Uri.UnescapeDataString(account.ElementAtOrDefault(1) ?? ""));
        host.PublisherConfirmation = true;

        // With the default of 60 s, the broker takes three minutes to notice a frozen worker.
        host.Heartbeat(TimeSpan.FromSeconds(5));
        if (secure)
        {
            host.UseSsl(tls =>
            {
                // MassTransit would accept a certificate that no trusted root has signed.
                tls.EnforcePolicyErrors(SslPolicyErrors.RemoteCertificateChainErrors);

                // It would also offer TLS 1.2 alone. None leaves the versions to the system.
                tls.Protocol = SslProtocols.None;
            });
        }

        return host.Settings;
    }

    /// <summary>Logs in as a host would, declares nothing, and returns the broker's name and version.</summary>
    /// <exception cref="IOException">The message gives the cause.</exception>
    public async Task<string> CheckConnectionAsync(CancellationToken cancellation)
    {
        try
        {
            await using var connection = await Settings().GetConnectionFactory().CreateConnectionAsync(cancellation);
            string Property(string name) =>
                connection.ServerProperties?.TryGetValue(name, out var value) == true && value is byte[] text
                    ? Encoding.UTF8.GetString(text)
                    : "";
            return $"{Property("product")} {Property("version")} at {connection.Endpoint}";
        }
        catch (BrokerUnreachableException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new IOException($"{_url.Authority}: {error.GetBaseException().Message}");
        }
    }

    private static bool IsPlainAmqp(Uri url)
    {
        // An unescaped / in the password leaves an @ in the path, and part of the password would be logged as the host.
        var hasOddPath = url.AbsolutePath.TrimStart('/').AsSpan().ContainsAny('/', '@');
        return url is { Scheme: "amqp" or "amqps", Host.Length: > 0, Query: "", Fragment: "" } && !hasOddPath;
    }
}
