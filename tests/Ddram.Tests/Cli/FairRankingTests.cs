using System.Text.Json;
using System.Xml.XPath;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Cli;

/// <summary>Which run a result calls better, where a careless comparison would name the wrong one.</summary>
public sealed class FairRankingTests : IDisposable
{
    private readonly RunFixture _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public async Task A_set_does_not_beat_its_own_statistics()
    {
        _run.Folder.WritePictures("set", count: 200, seed: 1);
        _run.Folder.WritePictures("real", count: 200, seed: 2);
        await DdramProcess.RunAsync(
            _run.Folder.Root,
            0,
            "fid",
            "ref",
            "--data",
            "set",
            "--dest",
            "own.npz",
            "--extractor",
            "identity"
        );

        await _run.RunAsync("images: [set, own.npz]\nmetrics: {extractor: identity, reference: real}");

        var ofImages = _run.Runs()[0].GetProperty("metrics")[0];
        var bias = ofImages.GetProperty("frechet").GetDouble() - ofImages.GetProperty("extrapolated").GetDouble();
        var comparison = Assert.Single(_run.Result().GetProperty("comparisons").EnumerateArray());
        Assert.True(bias > 100);
        Assert.Equal(0, comparison.GetProperty("difference").GetDouble(), 1e-3);
        Assert.Equal("too-few-samples", comparison.GetProperty("verdict").GetString());
        Assert.Contains("given as statistics allows no interval", File.ReadAllText(_run.Folder["out/report.html"]));
    }

    [Fact]
    public async Task A_run_that_loses_its_budget_is_not_best_for_having_made_one_call_fewer()
    {
        var (table, _) = await _run.RunAsync(
            """
            model: builtin:gaussian-4
            seeds: 0-999
            sampler: {solver: [heun, euler], nfe: 8}
            metrics: {extractor: identity, reference: exact}
            """
        );

        Assert.Equal([7, 8], _run.Runs().Select(run => run.GetProperty("nfe").GetInt32()));
        Assert.Equal([false, true], _run.Runs().Select(IsBestForCost));
        Assert.DoesNotContain(table.Split('\n'), row =>
            row.StartsWith("heun", StringComparison.Ordinal) && row.Contains("yes", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_score_that_needs_no_reference_ranks_the_higher_run_first()
    {
        await _run.RunAsync(
            """
            model: builtin:fashion
            seeds: 0-99
            sampler: {solver: euler, nfe: [1, 6]}
            metrics: {extractor: 'builtin:fashion', scores: inception-score}
            """
        );

        var scores = _run.Runs().Select(run => run.GetProperty("metrics")[0]).ToArray();
        var means = Array.ConvertAll(scores, score =>
            score.GetProperty("inceptionScore").GetProperty("mean").GetDouble()
        );
        var comparison = Assert.Single(_run.Result().GetProperty("comparisons").EnumerateArray());
        var page = Body(File.ReadAllText(_run.Folder["out/report.html"]));
        Assert.True(means[1] > means[0]);
        Assert.False(scores[0].TryGetProperty("frechet", out _));
        Assert.Equal("runs/euler-edm-nfe6", comparison.GetProperty("first").GetString());
        Assert.Equal(means[1] - means[0], comparison.GetProperty("difference").GetDouble(), 1e-9);
        Assert.Equal("first-is-better", comparison.GetProperty("verdict").GetString());
        Assert.StartsWith("The highest Inception Score is", page.XPathSelectElement("//p[@class='headline']")?.Value);
    }

    [Fact]
    public async Task An_exact_reference_for_two_laws_is_refused_for_that_reason()
    {
        _run.Folder.Write(
            "other.json",
            """{"type": "gaussian-mixture", "weights": [1], "means": [[0, 0, 0]], "stds": [0.5]}"""
        );

        var (_, error) = await _run.RunAsync(
            "model: [mixture.json, other.json]\nseeds: 0-99\nmetrics: {extractor: identity, reference: exact}",
            exitCode: 2
        );

        Assert.Contains("the job's 2 models have different laws", error, StringComparison.Ordinal);
    }

    private static bool IsBestForCost(JsonElement run) =>
        run.GetProperty("metrics")[0].GetProperty("bestForCost").GetBoolean();
}
