using System.Globalization;
using System.Text.Json.Nodes;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

public sealed class DockerTests
{
    [Fact]
    public async Task The_dockerfile_lints_cleanly()
    {
        const string Linter = "node_modules/.bin/dockerfile-utils";

        var complaints = await ChildProcess.RunAsync(Tools.Node(), Linter, "lint", "docker/Dockerfile");

        Assert.Empty(complaints);
    }

    [Fact]
    public void The_images_set_only_variables_that_are_read()
    {
        string[] ofTheirRuntimes =
        [
            "DOTNET_CLI_TELEMETRY_OPTOUT",
            "ASPNETCORE_HTTP_PORTS",
            "XDG_CACHE_HOME",
            "CUDA_CACHE_PATH",
        ];
        var variables = Dockerfile
            .Stages.SelectMany(stage => Dockerfile.Arguments(stage, "ENV"))
            .SelectMany(words => words)
            .Select(word => word.Split('=')[0])
            .ToList();

        Assert.Contains("ASPNETCORE_URLS", variables);
        Assert.Empty(variables.Except(ofTheirRuntimes).Except(Settings.OfHosts));
    }

    [Fact]
    public async Task Compose_gives_the_hosts_settings_that_they_read_and_the_worker_time_to_drain()
    {
        var services = await ServicesAsync("compose.yaml");
        Dictionary<string, string> EnvironmentOf(string name) =>
            services[name]!["environment"]!.AsObject().ToDictionary(pair => pair.Key, pair => (string)pair.Value!);

        Assert.NotNull(Settings.Read(EnvironmentOf("coordinator")).Token);
        var grace = int.Parse(
            ((string)services["worker"]!["stop_grace_period"]!).TrimEnd('s'),
            CultureInfo.InvariantCulture
        );
        Assert.True(Settings.Read(EnvironmentOf("worker")).SecondsToStop() < grace);
    }

    [Fact]
    public async Task Compose_opens_only_loopback_ports_and_mounts_files_that_exist()
    {
        var services = await ServicesAsync("compose.yaml");
        string[] All(string key) =>
            [.. services.SelectMany(service => service.Value![key]?.AsArray().GetValues<string>() ?? [])];

        Assert.Equal(["127.0.0.1"], All("ports").Select(port => port.Split(':')[0]).Distinct());
        Assert.Equal(
            ["store"],
            All("volumes")
                .Select(volume => volume.Split(':')[0])
                .Where(source => !Path.Exists(Repository.File($"docker/{source}")))
        );
    }

    [Theory]
    [InlineData("compose.yaml", "coordinator")]
    [InlineData("compose.yaml", "worker")]
    [InlineData("compose.gpu.yaml", "worker")]
    public async Task Compose_builds_a_target_of_the_dockerfile_under_its_usual_name(string file, string name)
    {
        var services = await ServicesAsync(file);
        var service = services[name]!;

        Assert.Equal(Dockerfile.Image((string)service["build"]!["target"]!), (string?)service["image"]);
        Assert.Contains((string)service["image"]!, Dockerfile.Images);
    }

    private static async Task<JsonObject> ServicesAsync(string file)
    {
        var script = $$"""
            const text = fs.readFileSync('docker/{{file}}', 'utf8');
            JSON.stringify(require('yaml').parse(text, { merge: true }).services)
            """;
        var json = await ChildProcess.RunAsync(Tools.Node(), "-p", script);
        return JsonNode.Parse(json)!.AsObject();
    }
}
