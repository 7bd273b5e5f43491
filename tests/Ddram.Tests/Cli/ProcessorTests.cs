namespace Ddram.Tests.Cli;

/// <summary>
/// .NET can be told to leave a processor's vector instructions unused, which stands in for a processor that lacks them.
/// </summary>
public sealed class ProcessorTests : IDisposable
{
    // Odd sizes, so that no vector width divides them.
    private const string Job = """
        model: box.json
        seeds: 0-300
        sampler: {solver: rmd, nfe: 8}
        metrics: {extractor: identity, reference: exact}
        """;

    private readonly RunFixture _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public async Task Narrow_vectors_or_none_give_the_same_scores_but_for_rounding()
    {
        _run.Folder.Write("box.json", """{"type": "box", "dimension": 37}""");
        _run.Folder.Write("job.yaml", Job);

        var plain = await ScoresAsync("plain", []);

        foreach (var variable in new[] { "DOTNET_EnableAVX2", "DOTNET_EnableHWIntrinsic" })
        {
            Assert.Equal(plain, await ScoresAsync(variable, new() { [variable] = "0" }), (expected, found) =>
                Math.Abs((found / expected) - 1) < 1e-4
            );
        }
    }

    // Each output folder has a store of its own, so no run reuses the samples of another.
    private async Task<double[]> ScoresAsync(string output, Dictionary<string, string> environment)
    {
        using var process = new DdramProcess(
            _run.Folder.Root,
            ["run", "job.yaml", "--out", output, "--device", "cpu"],
            environment
        );
        await process.ExitsWithAsync(0);
        var metric = _run.Runs(output)[0].GetProperty("metrics")[0];
        return [metric.GetProperty("frechet").GetDouble(), metric.GetProperty("standardError").GetDouble()];
    }
}
