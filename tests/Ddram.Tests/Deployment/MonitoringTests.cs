using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

public sealed partial class MonitoringTests
{
    private const string ShortJob = """
        model: builtin:fashion
        seeds: 0-63
        sampler: {solver: euler, process: edm, nfe: 2}
        chunkSize: 32
        metrics: [{extractor: 'builtin:fashion', reference: 'builtin:fashion'}]
        """;

    private static string Rules =>
        File.ReadAllText(Repository.File("deploy/grafana/alerts.yaml")).Split("\nspec:\n")[1];

    [Fact]
    public async Task The_alerts_fire_when_they_should_and_only_then()
    {
        using var folder = new TempFolder();
        folder.Write("rules.yml", Rules);
        File.Copy(Repository.File("tests/Ddram.Tests/Deployment/alert-tests.yaml"), folder["tests.yml"]);
        var promtool = Tools.OnPath("promtool");

        await ChildProcess.RunAsync(promtool, "check", "rules", "--lint-fatal", folder["rules.yml"]);
        var output = await ChildProcess.RunAsync(promtool, "test", "rules", folder["tests.yml"]);

        Assert.Contains("SUCCESS", output);
    }

    [Fact]
    public async Task The_configuration_of_prometheus_under_compose_is_valid()
    {
        var promtool = Tools.OnPath("promtool");

        var output = await ChildProcess.RunAsync(promtool, "check", "config", "--syntax-only", "docker/prometheus.yml");

        Assert.Contains("SUCCESS", output);
    }

    [Fact]
    public async Task During_a_job_the_dashboard_the_alerts_and_the_autoscaler_all_find_their_data()
    {
        using var folder = new TempFolder();
        using var store = await Azurite.StartAsync();
        using var broker = await Broker.StartAsync();
        using var coordinator = await HostProcess.CoordinatorAsync(HostProcess.Settings(broker, store));
        using var worker = await HostProcess.WorkerAsync(HostProcess.Settings(broker, store));
        using var prometheus = await Prometheus.StartAsync(coordinator, worker);

        // One job ends, so that a reduction is timed. The other is the one that Kubernetes submits, and outlasts the
        // test.
        folder.Write("short.yaml", ShortJob);
        await DdramProcess.RunAsync(folder.Root, 0, "submit", "short.yaml", "--to", coordinator.Url, "--wait");
        await DdramProcess.RunAsync(
            folder.Root,
            0,
            "submit",
            Repository.File("deploy/k8s/evaluation/evaluation.yaml"),
            "--to",
            coordinator.Url
        );

        foreach (var query in DashboardQueries().Concat(Selector().Matches(Rules).Select(match => match.Value)))
        {
            await coordinator.Process.UntilAsync($"{query} gives numbers", async () =>
            {
                var values = await prometheus.QueryAsync(query);
                return values.Length > 0 && values.All(double.IsFinite);
            });
        }

        // A busy host may miss one scrape, which has only a second.
        await coordinator.Process.UntilAsync("both hosts are up, and the samples are counted", async () =>
            await prometheus.QueryAsync("sum(up)") is [2]
            && await prometheus.QueryAsync("ddram_samples_total") is [>= 64 and <= 50_064]
        );

        var scaler = Scaler().Match(File.ReadAllText(Repository.File("deploy/k8s/base/scaling.yaml")));
        var cluster = await Loopback.Http.GetStringAsync(
            coordinator.Url + new Uri(scaler.Groups["url"].Value).AbsolutePath,
            TestContext.Current.CancellationToken
        );

        // The job has 196 chunks, and one run to score.
        Assert.InRange((int)JsonNode.Parse(cluster)![scaler.Groups["field"].Value]!, 1, 197);
    }

    private static List<string> DashboardQueries()
    {
        var panels = JsonNode.Parse(File.ReadAllText(Repository.File("deploy/grafana/dashboard.json")))!["panels"]!
            .AsArray()
            .Where(panel => (string?)panel!["type"] != "row");
        List<string> queries =
        [
            .. panels
                .SelectMany(panel => panel!["targets"]!.AsArray())
                .Select(target => GrafanaInterval().Replace((string)target!["expr"]!, "5m")),
        ];
        Assert.NotEmpty(queries);
        return queries;
    }

    [GeneratedRegex(@"\$__(rate_interval|range)")]
    private static partial Regex GrafanaInterval();

    [GeneratedRegex(@"ddram_\w+(\{[^}]*\})?")]
    private static partial Regex Selector();

    [GeneratedRegex(@"url: (?<url>\S+)\s+valueLocation: (?<field>\S+)")]
    private static partial Regex Scaler();
}
