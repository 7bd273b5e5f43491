using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Threading.Channels;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;
using Ddram.Worker.Lifetime;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;

namespace Ddram.Tests.Deployment;

public sealed class PodDeletionCostTests : IDisposable
{
    private const string PodPath = "/api/v1/namespaces/ddram/pods/worker-1";

    private readonly TempFolder _account = new();
    private readonly Channel<string> _requests = Channel.CreateUnbounded<string>();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _account.Dispose();

    [Fact]
    public async Task A_worker_marks_its_pod_when_it_becomes_busy_or_idle_and_tries_again_after_a_refusal()
    {
        var port = Loopback.FreePort();
        await using var apiServer = await StartApiServerAsync(port);
        _account.Write("token", "secret\n");
        using var slots = new WorkSlots(devices: 1, TimeProvider.System);
        var settings = new HostSettings { Heartbeat = TimeSpan.FromMilliseconds(10) };
        using var marker = new PodDeletionCost(
            new Uri($"https://127.0.0.1:{port}{PodPath}"),
            _account.Root,
            slots,
            settings,
            TimeProvider.System,
            NullLogger<PodDeletionCost>.Instance
        );

        await marker.StartAsync(Cancellation);

        Assert.Equal(Patch(cost: 0), await NextRequestAsync());
        using (slots.Hold(new WorkItem("job", 0, 0), Cancellation))
        {
            Assert.Equal(Patch(cost: 1), await NextRequestAsync());
        }

        Assert.Equal(Patch(cost: 0), await NextRequestAsync());
        await marker.StopAsync(Cancellation);
    }

    private static string Patch(int cost) =>
        $"PATCH {PodPath} Bearer secret application/merge-patch+json; charset=utf-8 "
        + $$$$"""{"metadata":{"annotations":{"controller.kubernetes.io/pod-deletion-cost":"{{{{cost}}}}"}}}""";

    private Task<string> NextRequestAsync() =>
        _requests.Reader.ReadAsync(Cancellation).AsTask().WaitAsync(TimeSpan.FromMinutes(1), Cancellation);

    private async Task<WebApplication> StartApiServerAsync(int port)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=kubernetes", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        _account.Write("ca.crt", certificate.ExportCertificatePem());

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrel(kestrel =>
            kestrel.Listen(IPAddress.Loopback, port, listen => listen.UseHttps(certificate))
        );
        var server = builder.Build();
        var calls = 0;
        server.Run(async context =>
        {
            if (++calls == 1)
            {
                context.Response.StatusCode = StatusCodes.Status403Forbidden;
                return;
            }

            var got = context.Request;
            var body = await new StreamReader(got.Body).ReadToEndAsync();
            _requests.Writer.TryWrite($"{got.Method} {got.Path} {got.Headers.Authorization} {got.ContentType} {body}");
        });
        await server.StartAsync(Cancellation);
        return server;
    }
}
