using System.Text.Json;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

/// <summary>Runs <c>fid calc</c> on files as users save them, against the numbers of other tools.</summary>
public sealed class ScoringCaseTests(ScoringCaseTests.Weights weights) : IClassFixture<ScoringCaseTests.Weights>
{
    private static readonly Dictionary<string, JsonElement> Cases = JsonElement
        .Parse(File.ReadAllBytes(Repository.Data("scoring/cases.json")))
        .GetProperty("cases")
        .EnumerateArray()
        .ToDictionary(each => $"{each.GetProperty("name")}");

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Calc_gives_the_expected_scores_or_refusal(string name)
    {
        var expected = Cases[name];
        var flags = Texts(expected, "arguments").Select(flag => flag == "INCEPTION" ? weights.Path : flag);
        using var ddram = new DdramProcess(
            Repository.Data("scoring"),
            ["fid", "calc", .. flags, "--json", "--device", "cpu"],
            new Dictionary<string, string> { ["Ddram__CacheFolder"] = weights.Folder["cache"] }
        );

        await ddram.ExitsWithAsync(expected.GetProperty("exit").GetInt32());

        Assert.All(Texts(expected, "says"), words => Assert.Contains(words, ddram.Error));
        foreach (var score in expected.GetProperty("expected").EnumerateObject())
        {
            var found = score
                .Name.Split('.')
                .Aggregate(JsonElement.Parse(ddram.Output), (json, key) => json.GetProperty(key));
            var value = score.Value.GetDouble();
            Assert.Equal(value, found.GetDouble(), expected.GetProperty("tolerance").GetDouble() * Math.Abs(value));
        }
    }

    private static string[] Texts(JsonElement json, string key) =>
        json.TryGetProperty(key, out var list) ? [.. list.EnumerateArray().Select(item => $"{item}")] : [];

    /// <summary>Random weights in Inception's layout, unpacked once for all cases.</summary>
    public sealed class Weights : IDisposable
    {
        public Weights() => Folder.Write("inception.pth", TestWeights.Bytes("inception"));

        public string Path => Folder["inception.pth"];

        internal TempFolder Folder { get; } = new();

        public void Dispose() => Folder.Dispose();
    }
}
