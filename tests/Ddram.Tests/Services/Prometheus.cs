using System.Globalization;
using System.Text.Json.Nodes;

namespace Ddram.Tests.Services;

/// <summary>A private Prometheus that scrapes every second.</summary>
internal sealed class Prometheus() : Service("prometheus")
{
    private string Url => $"http://127.0.0.1:{Port}";

    public static async Task<Prometheus> StartAsync(params HostProcess[] targets)
    {
        var prometheus = new Prometheus();
        await prometheus.LaunchAsync(
            targets.Select(host => $"ddram-{host.Role.ToLowerInvariant()}={new Uri(host.Url).Authority}"),
            () => Loopback.AnswersOkAsync($"{prometheus.Url}/-/ready")
        );
        return prometheus;
    }

    /// <summary>The present value of each series that a query gives.</summary>
    public async Task<double[]> QueryAsync(string query)
    {
        using var response = await Loopback.Http.GetAsync($"{Url}/api/v1/query?query={Uri.EscapeDataString(query)}");
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{query}: {body}");

        // Each series has a value of the form [time, "number"].
        var result = JsonNode.Parse(body)!["data"]!["result"]!.AsArray();
        return [.. result.Select(series => Number((string)series!["value"]![1]!))];
    }

    private static double Number(string text) =>
        double.Parse(text.Replace("Inf", "Infinity", StringComparison.Ordinal), CultureInfo.InvariantCulture);
}
