using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;
using Ddram.Tests.Services;

namespace Ddram.Tests.Messaging;

public sealed class BrokerRefusalsTests(SharedServers servers) : IDisposable
{
    private readonly TempFolder _store = new();

    [Theory]
    [InlineData("Worker")]
    [InlineData("Coordinator")]
    public async Task A_refused_password_ends_the_host_and_is_not_repeated(string role)
    {
        var broker = await servers.BrokerAsync();

        using var host = Host(role, $"amqp://guest:mistyped@127.0.0.1:{broker.Port}");

        Assert.Equal(2, await host.Process.ExitAsync());
        Assert.Contains("refused the user or password in ConnectionStrings__Broker", host.Process.Log);
        Assert.DoesNotContain("mistyped", host.Process.Log);
    }

    [Fact]
    public async Task A_missing_virtual_host_is_named_and_is_joined_once_it_exists()
    {
        const string Name = "team/late @1";
        var broker = await servers.BrokerAsync();
        using var host = Host("Worker", broker.Url + Uri.EscapeDataString(Name));

        await host.Process.UntilLoggedAsync($"vhost {Name} not found");
        await broker.ControlAsync(
            "eval",
            $"""
            N = <<"{Name}">>, All = <<".*">>,
            ok = rabbit_vhost:add(N, N),
            ok = rabbit_auth_backend_internal:set_permissions(<<"guest">>, N, All, All, All, N).
            """
        );

        await host.Process.UntilAsync("it is ready", () => Loopback.AnswersOkAsync($"{host.Url}/health/ready"));
    }

    public void Dispose() => _store.Dispose();

    private HostProcess Host(string role, string broker) =>
        new(
            role,
            new Dictionary<string, string?>
            {
                ["ConnectionStrings__Broker"] = broker,
                ["ConnectionStrings__Store"] = _store.Root,
                ["Ddram__Device"] = "cpu",
            }
        );
}
