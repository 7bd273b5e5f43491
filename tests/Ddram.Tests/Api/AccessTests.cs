using System.Net;
using System.Net.Sockets;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Api;

public sealed class AccessTests : IDisposable
{
    private const string Secret = "secret-91c4e7";

    private readonly TempFolder _folder = new();

    // While this holds the port, no bind to all addresses can succeed. A host that tried one would complain of that
    // instead.
    private readonly TcpListener _taken = new(IPAddress.Loopback, 0);

    public AccessTests() => _taken.Start();

    private string Port => $"{((IPEndPoint)_taken.LocalEndpoint).Port}";

    public void Dispose()
    {
        _taken.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("ASPNETCORE_URLS", "http://0.0.0.0:PORT")]
    [InlineData("ASPNETCORE_URLS", "http://*:PORT")]
    [InlineData("ASPNETCORE_URLS", "http://127.0.0.1:0;http://[::]:PORT")]
    [InlineData("ASPNETCORE_URLS", "http://ddram.invalid:PORT")]
    [InlineData("Kestrel__Endpoints__Open__Url", "http://+:PORT")]
    public async Task Without_a_token_the_coordinator_refuses_an_address_beyond_loopback_before_it_binds(
        string setting,
        string value
    )
    {
        using var host = Coordinator((setting, value), ("Ddram__Token", " "));

        Assert.Equal(2, await host.Process.ExitAsync());
        Assert.Contains("Set Ddram__Token", host.Process.Log);
    }

    [Fact]
    public async Task Serve_refuses_it_too()
    {
        var (_, error) = await DdramProcess.RunAsync(
            _folder.Root,
            2,
            "serve",
            "--device",
            "cpu",
            "--urls",
            $"http://0.0.0.0:{Port}"
        );

        Assert.Contains("Set Ddram__Token", error);
    }

    [Fact]
    public async Task With_a_token_the_coordinator_goes_on_to_bind()
    {
        using var host = Coordinator(("ASPNETCORE_URLS", "http://0.0.0.0:PORT"), ("Ddram__Token", Secret));

        Assert.Equal(1, await host.Process.ExitAsync());
        Assert.Contains("address already in use", host.Process.Log);
    }

    [Fact]
    public async Task With_a_token_the_API_needs_it_and_probes_do_not()
    {
        using var host = await Coordinator(("Ddram__Token", Secret + "\n"), ("Logging__LogLevel__Microsoft", "Trace"))
            .ReadyAsync();
        Task<HttpResponseMessage> GetAsync(string path, string? token) =>
            Loopback.Http.SendAsync(
                new(HttpMethod.Get, host.Url + path)
                {
                    Headers = { Authorization = token is null ? null : new("Bearer", token), Host = "ddram.example" },
                }
            );

        (string Path, string? Token)[] refused =
        [
            ("/api/v1/jobs", null),
            ("/API/V1/jobs", null),
            ("/api/v1/page/overview", null),
            ("/api/v1/jobs", Secret[..^1]),
            ("/api/v1/jobs", Secret + "0"),
        ];
        foreach (var (path, token) in refused)
        {
            var problem = await ServeFixture.ProblemAsync(GetAsync(path, token), HttpStatusCode.Unauthorized);
            Assert.Contains("DDRAM_TOKEN", problem);
        }

        using var withToken = await GetAsync("/api/v1/jobs", Secret);
        using var probe = await GetAsync("/metrics", token: null);
        var (_, error) = await DdramProcess.RunAsync(_folder.Root, 2, "status", "--to", host.Url);
        Assert.Equal(HttpStatusCode.OK, withToken.StatusCode);
        Assert.Equal(HttpStatusCode.OK, probe.StatusCode);
        Assert.Contains("DDRAM_TOKEN", error);
        Assert.DoesNotContain(Secret, host.Process.Log);
    }

    [Theory]
    [InlineData("ConnectionStrings__Broker", $"rabbit://user:{Secret}@127.0.0.1:PORT")]
    [InlineData("ConnectionStrings__Broker", $"amqp://user:{Secret}#@127.0.0.1:PORT")]
    [InlineData("ConnectionStrings__Store", $"AccountName=a;AccountKey={Secret};BlobEndpoint=http://127.0.0.1:PORT/a")]
    public async Task A_malformed_connection_string_is_named_and_not_repeated(string setting, string value)
    {
        using var host = Coordinator((setting, value));

        Assert.Equal(2, await host.Process.ExitAsync());
        Assert.Contains(setting, host.Process.Log);
        Assert.DoesNotContain(Secret, host.Process.Log);
    }

    private HostProcess Coordinator(params (string Name, string Value)[] settings)
    {
        var environment = settings.ToDictionary(
            setting => setting.Name,
            string? (setting) => setting.Value.Replace("PORT", Port, StringComparison.Ordinal)
        );
        environment.TryAdd("ConnectionStrings__Store", _folder["store"]);
        return new HostProcess("Coordinator", environment);
    }
}
