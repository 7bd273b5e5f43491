using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Tests.Cli;

/// <summary>The real <c>ddram</c>, with servers that are slow, busy or not to be trusted.</summary>
public sealed class NetworkFaultTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly FileServer _server = new(File.ReadAllBytes(Repository.Data("scoring/feats.npz")));

    private string Url => $"http://{_server.Address}/feats.npz";

    public void Dispose()
    {
        _server.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task A_download_goes_on_from_a_server_that_ignores_a_range_without_an_end()
    {
        _server.IgnoresOpenRanges = true;
        for (var i = 0; i < 20; i++)
        {
            _server.Faults.Enqueue(new(CutAfter: (_server.Content.Length / 2) + 1));
        }

        await ScoreAsync(0, Url);

        Assert.Equal(2, _server.Requests.Count);
    }

    [Theory]
    [InlineData("Retry-After: 2")]
    [InlineData("RateLimit: \"resolvers\";r=0;t=1")]
    public async Task A_download_waits_as_long_as_a_busy_server_asks(string header)
    {
        _server.Faults.Enqueue(new(Status: 429, CutAfter: 0, Header: header));
        var clock = Stopwatch.StartNew();

        var error = await ScoreAsync(0, Url);

        Assert.Contains("Waiting 2 s, since the server answered 429", error);
        Assert.True(clock.Elapsed > TimeSpan.FromSeconds(2));
    }

    [Fact]
    public async Task A_wait_of_hours_is_an_error_that_gives_its_length()
    {
        _server.Faults.Enqueue(new(Status: 429, CutAfter: 0, Header: "Retry-After: 7200"));

        Assert.Contains("asks to wait 120 minutes", await ScoreAsync(2, Url));
    }

    [Fact]
    public async Task Patience_with_a_coordinator_is_a_time_however_long_each_try_takes()
    {
        for (var i = 0; i < 5; i++)
        {
            _server.Faults.Enqueue(new(Status: 503, Delay: TimeSpan.FromSeconds(1.2)));
        }

        await DdramProcess.RunAsync(_folder.Root, 1, "status", "--to", $"http://{_server.Address}");

        // The second failure comes 2.2 s after the first, and this command waits for 2.
        Assert.Equal(2, _server.Requests.Count);
    }

    [Fact]
    public async Task A_certificate_that_is_not_trusted_is_named_as_the_cause()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseKestrelHttpsConfiguration();
        builder.WebHost.ConfigureKestrel(kestrel =>
            kestrel.Listen(IPAddress.Loopback, 0, port => port.UseHttps(certificate))
        );
        await using var server = builder.Build();
        await server.StartAsync(TestContext.Current.CancellationToken);
        var url = server.Urls.Single();

        var ofDownload = await ScoreAsync(2, $"{url}/feats.npz");
        var (_, ofCoordinator) = await DdramProcess.RunAsync(_folder.Root, 1, "status", "--to", url);

        Assert.All([ofDownload, ofCoordinator], error =>
        {
            Assert.Contains("certificate is invalid", error);
            Assert.DoesNotContain("inner exception", error);
        });
    }

    private async Task<string> ScoreAsync(int exitCode, string url)
    {
        var (_, error) = await DdramProcess.RunAsync(
            _folder.Root,
            exitCode,
            "fid",
            "calc",
            "--images",
            url,
            "--ref",
            url
        );
        return error;
    }
}
