using System.Text;
using System.Text.Json.Nodes;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

/// <summary>The objects that one folder of deploy/k8s renders to.</summary>
internal sealed class Manifests(JsonArray objects)
{
    public IEnumerable<JsonNode> Pods =>
        OfKind("Deployment").Concat(OfKind("Job")).Select(owner => owner["spec"]!["template"]!["spec"]!);

    /// <summary>Fails unless the objects pass the strict schema checks.</summary>
    public static async Task<Manifests> ReadAsync(string folder)
    {
        var yaml = await RenderAsync(folder);
        var (code, output) = await CheckAsync(yaml);
        Assert.True(code == 0, output);
        return new Manifests(JsonNode.Parse(output)!.AsArray());
    }

    public static Task<string> RenderAsync(string folder) =>
        ChildProcess.RunAsync(Tools.OnPath("kubectl"), "kustomize", $"deploy/k8s/{folder}");

    public static async Task<(int Code, string Output)> CheckAsync(string yaml)
    {
        using var folder = new TempFolder();
        folder.Write("objects.yaml", yaml);
        using var check = new ChildProcess(
            Tools.Node(),
            ["tests/Ddram.Tests/Deployment/check-manifests.mjs", folder["objects.yaml"]]
        );
        var code = await check.ExitAsync();
        return (code, check.Log);
    }

    public static JsonNode Container(JsonNode pod) => Assert.Single(pod["containers"]!.AsArray())!;

    public IEnumerable<JsonNode> OfKind(string kind) =>
        objects.OfType<JsonNode>().Where(item => (string?)item["kind"] == kind);

    /// <summary>A pod's variables, with those of the Secrets that are rendered beside it.</summary>
    public Dictionary<string, string> EnvironmentOf(JsonNode pod)
    {
        var container = Container(pod);
        var variables = container["env"]!
            .AsArray()
            // The pod's own name and namespace only go into other variables.
            .Where(entry => entry!["valueFrom"]?["fieldRef"] is null)
            .ToDictionary(entry => $"{entry!["name"]}", entry => (string?)entry!["value"] ?? "a secret");
        var names = container["envFrom"]?.AsArray().Select(source => $"{source!["secretRef"]!["name"]}") ?? [];
        var secrets = OfKind("Secret").Where(secret => names.Contains($"{secret["metadata"]!["name"]}"));
        foreach (var (name, base64) in secrets.SelectMany(secret => secret["data"]!.AsObject()))
        {
            variables.Add(name, Encoding.UTF8.GetString(Convert.FromBase64String($"{base64}")));
        }

        return variables;
    }
}
