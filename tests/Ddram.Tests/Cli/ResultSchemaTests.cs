using System.Text.Json.Nodes;
using Ddram.Jobs.Scoring;
using NJsonSchema;

namespace Ddram.Tests.Cli;

/// <summary>Holds schema/result.schema.json to the results that the command writes.</summary>
public sealed class ResultSchemaTests : IDisposable
{
    private static readonly string Text = File.ReadAllText(Repository.File("schema/result.schema.json"));

    private readonly RunFixture _run = new();

    public void Dispose() => _run.Dispose();

    [Theory]
    [InlineData(
        "model: builtin:fashion\nseeds: 0-11\nsampler: {solver: [euler, rmd], nfe: 2}\n"
            + "metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion', scores: inception-score}"
    )]
    [InlineData("images: [a, b]\nmetrics: {extractor: identity, reference: a, scores: [kid, prdc]}")]
    public async Task It_describes_every_key_of_a_result(string job)
    {
        _run.Folder.WritePictures("a", count: 60, seed: 1);
        _run.Folder.WritePictures("b", count: 60, seed: 2);
        await _run.RunAsync(job);
        var schema = JsonNode.Parse(Text)!;
        RefuseOtherKeys(schema);

        var closed = await JsonSchema.FromJsonAsync(schema.ToJsonString(), TestContext.Current.CancellationToken);

        var result = JsonNode.Parse(_run.Folder.Read("out/result.json"))!;
        Assert.Empty(closed.Validate(result.ToJsonString()));
        result["runs"]![0]!["metrics"]![0]!["unheardOf"] = 1;
        Assert.NotEmpty(closed.Validate(result.ToJsonString()));
    }

    [Fact]
    public async Task The_results_of_every_release_are_valid()
    {
        var schema = await JsonSchema.FromJsonAsync(Text, TestContext.Current.CancellationToken);
        var results = Directory.GetFiles(
            Repository.File("tests/Ddram.Tests/Data/released"),
            "result.json",
            SearchOption.AllDirectories
        );

        Assert.NotEmpty(results);
        Assert.All(results, file => Assert.Empty(schema.Validate(File.ReadAllText(file))));
    }

    [Fact]
    public void It_has_the_keys_of_every_score()
    {
        var metric = JsonNode.Parse(Text)!["definitions"]!["metric"];
        var names = Score.All.SelectMany(score => score.Keys).SelectMany(key => key.Names);

        Assert.All(names, name =>
            Assert.NotNull(name.Split('.').Aggregate(metric, (map, key) => map?["properties"]?[key]))
        );
    }

    /// <summary>The published schema lets a later release add keys. This release's must all be in it.</summary>
    private static void RefuseOtherKeys(JsonNode? node)
    {
        if (node is not JsonObject map)
        {
            return;
        }

        foreach (var (_, inner) in map)
        {
            RefuseOtherKeys(inner);
        }

        if (map.ContainsKey("properties"))
        {
            map.TryAdd("additionalProperties", false);
        }
    }
}
