using System.Globalization;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

public sealed class KubernetesTests
{
    public static TheoryData<string> Clusters =>
        [
            "base",
            .. Directory
                .GetDirectories(Repository.File("deploy/k8s/overlays"))
                .Select(folder => $"overlays/{Path.GetFileName(folder)}"),
        ];

    [Theory]
    [MemberData(nameof(Clusters))]
    public async Task A_cluster_passes_the_schemas_and_gives_its_hosts_settings_that_they_read_and_time_to_drain(
        string folder
    )
    {
        var manifests = await Manifests.ReadAsync(folder);

        Assert.All(manifests.Pods, pod => Assert.True((bool?)pod["securityContext"]?["runAsNonRoot"]));
        var hosts = manifests
            .Pods.Where(pod => (string?)Manifests.Container(pod)["name"] is "coordinator" or "worker")
            .ToList();
        Assert.Equal(2, hosts.Count);
        foreach (var pod in hosts)
        {
            var container = Manifests.Container(pod);
            var settings = Settings.Read(manifests.EnvironmentOf(pod));
            Assert.True(settings.SecondsToStop() < (int)pod["terminationGracePeriodSeconds"]!);
            Assert.Equal((string?)container["name"] == "coordinator", settings.Token is not null);
            Assert.Equal(
                settings.Device == "cuda",
                container["resources"]!["limits"]!.AsObject().ContainsKey("nvidia.com/gpu")
            );
            Assert.Contains(((string)container["image"]!).Split('/')[^1], Dockerfile.Images);
        }
    }

    [Fact]
    public async Task The_cpu_overlay_needs_no_operator_and_brings_its_own_broker_and_store()
    {
        var yaml = await Manifests.RenderAsync("overlays/cpu");

        Assert.DoesNotMatch(@"keda\.sh|coreos\.com|nvidia", yaml);
        Assert.Matches("(?s)ConnectionStrings__Broker.*ConnectionStrings__Store", yaml);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task The_cpu_overlay_keeps_its_broker_within_the_memory_of_its_container()
    {
        var manifests = await Manifests.ReadAsync("overlays/cpu");
        var container = manifests
            .Pods.Select(Manifests.Container)
            .Single(container => (string?)container["name"] == "rabbitmq");
        var mount = container["volumeMounts"]!
            .AsArray()
            .Single(mount => $"{mount!["mountPath"]}".StartsWith("/etc/rabbitmq/conf.d/", StringComparison.Ordinal));
        var file = $"{mount!["subPath"]}";
        var configuration = manifests
            .OfKind("ConfigMap")
            .Select(map => map["data"]![file])
            .Single(text => text is not null);
        var gibibytes = $"{container["resources"]!["limits"]!["memory"]}".Replace("Gi", "", StringComparison.Ordinal);
        var limit = long.Parse(gibibytes, CultureInfo.InvariantCulture) << 30;

        using var broker = await Broker.StartAsync($"{configuration}");

        async Task<long> AskAsync(string expression)
        {
            var answer = await broker.ControlAsync("eval", expression);
            return long.Parse(answer, CultureInfo.InvariantCulture);
        }

        var log = await AskAsync("maps:get(wal_max_size_bytes, ra_system:fetch(quorum_queues)).");
        var alarm = await AskAsync("vm_memory_monitor:get_memory_limit().");
        Assert.InRange(alarm, 4 * log, limit * 0.7);
    }

    [Fact]
    public async Task The_evaluation_submits_a_job_file_that_it_has_with_the_variables_that_the_client_reads()
    {
        var manifests = await Manifests.ReadAsync("evaluation");
        var pod = Assert.Single(manifests.Pods);
        var container = Manifests.Container(pod);
        var help = await ChildProcess.RunAsync(
            "dotnet",
            Path.Combine(AppContext.BaseDirectory, "ddram.dll"),
            "submit",
            "--help"
        );

        var file = Assert.Single(Assert.Single(manifests.OfKind("ConfigMap"))["data"]!.AsObject());
        Assert.Equal(
            ["submit", $"{container["volumeMounts"]![0]!["mountPath"]}/{file.Key}", "--wait"],
            container["args"]!.AsArray().GetValues<string>()
        );
        Assert.All(manifests.EnvironmentOf(pod).Keys, name => Assert.Matches($@"\b{name}\b", help));
        Assert.Contains((string)container["image"]!, Dockerfile.Images);
    }

    [Fact]
    public async Task A_misspelled_field_fails_the_check_in_built_in_and_custom_resources()
    {
        string[] fields =
        [
            "readOnlyRootFilesystem",
            "terminationGracePeriodSeconds",
            "cooldownPeriod",
            "secretTargetRef",
            "relabelings",
            "for",
        ];
        var yaml = await Manifests.RenderAsync("base");
        foreach (var field in fields)
        {
            yaml = yaml.Replace($" {field}:", $" {field}x:", StringComparison.Ordinal);
        }

        var (code, output) = await Manifests.CheckAsync(yaml);

        Assert.Equal(1, code);
        Assert.All(fields, field => Assert.Matches($"unknown field .*/{field}x", output));
    }

    [Fact]
    public async Task A_value_of_the_wrong_type_fails_the_check()
    {
        var (code, output) = await Manifests.CheckAsync(
            "{apiVersion: v1, kind: Service, metadata: {name: a}, spec: {ports: [{port: http}]}}"
        );

        Assert.Equal(1, code);
        Assert.Contains("port must be integer", output, StringComparison.Ordinal);
    }
}
