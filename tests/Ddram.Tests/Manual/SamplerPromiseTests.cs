using System.Text.Json;
using Ddram.Jobs.Resolved;
using Ddram.Tests.Metrics;
using Ddram.Tests.ModelJobs;

namespace Ddram.Tests.Manual;

/// <summary>What the manual says of a sampler's keys, followed from the job's text to its result.</summary>
public sealed class SamplerPromiseTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Theory]
    [InlineData("samplers.json")]
    [InlineData("solvers.json")]
    [InlineData("flow-solvers.json")]
    public async Task Every_key_reaches_the_samples_and_the_job_file_of_the_report(string name)
    {
        var file = JsonElement.Parse(File.ReadAllBytes(Repository.Data(name)));
        user.Folder.Write("mixture.json", file.At("model").GetRawText());
        ModelJobUser.Copy(user.Folder, "solver-table.json", "solver-table.json");

        // A mixture's file cannot state timesteps.
        var cases = file.At("cases")
            .EnumerateArray()
            .Where(one => !one.TryGetProperty("hasTimesteps", out var has) || !has.GetBoolean())
            .ToList();
        var samplers = JsonSerializer.Serialize(cases.Select(one => one.At("sampler")));
        var seeds = JsonSerializer.Serialize(file.At("seeds"));

        var files = await user.RunAsync($"{{model: mixture.json, seeds: {seeds}, sampler: {samplers}}}");
        var repeated = await user.ResolveAsync(files.RepeatText());

        Assert.Equal(cases.Select(one => one.Number("nfe")), files.Runs.Select(run => run.Number("nfe")));
        Assert.All(cases, (one, run) =>
            Close.Equal(
                one.At("samples").EnumerateArray().SelectMany(row => row.Deserialize<double[]>() ?? []),
                files.Samples(run).ToDoubles(),
                file.Number("tolerance")
            )
        );
        Assert.Equal($"{files.Result.At("id")}", new JobLayout(repeated).Id);
    }

    [Fact]
    public async Task A_guided_call_costs_two_networks_and_runs_meet_by_that_cost()
    {
        WriteGaussian("model.json", mean: 0);
        WriteGaussian("guide.json", mean: 1);

        var files = await user.RunAsync(
            """
            model: {network: model.json, guide: guide.json}
            seeds: 0-49
            sampler:
              - {solver: euler, sigmas: [8, 4, 2, 1], guidance: {scale: [0, 2], min: [0, 3]}}
              - {solver: euler, nfe: 8}
            metrics: {extractor: identity, reference: exact}
            """
        );
        var guide = await user.RunAsync(
            "{model: guide.json, seeds: 0-49, sampler: {solver: euler, sigmas: [8, 4, 2, 1]}}"
        );

        // The key that is written last varies fastest, and only two of the four levels lie above 3.
        Assert.Equal([4, 4, 4, 4, 8], files.Runs.Select(run => run.Number("nfe")));
        Assert.Equal([8, 6, 8, 6, 8], files.Runs.Select(run => run.Number("networkCalls")));
        Assert.Equal(["8", "6", "8", "6", "8"], files.CsvRows().Select(row => row["networkCalls"]));
        Close.Equal(guide.Samples().ToDoubles(), files.Samples(run: 0).ToDoubles(), 1e-5);
        Assert.Contains(files.Comparisons(), pair =>
            pair.At("kind").ValueEquals("same-cost")
            && pair.At("first").ValueEquals($"{files.Runs[4].At("directory")}")
            && pair.At("second").ValueEquals($"{files.Runs[2].At("directory")}")
        );
    }

    [Theory]
    [InlineData(32, 32 * 31 / 2)]
    [InlineData(33, 32)]
    public async Task A_large_budget_is_compared_with_its_best_and_equal_samples_count_once(int runs, int pairs)
    {
        WriteGaussian("model.json", mean: 0);
        var exponents = string.Join(", ", Enumerable.Range(1, runs));

        var files = await user.RunAsync(
            $$"""
            model: model.json
            seeds: 0-9
            sampler: [{solver: euler, nfe: 3, rho: [{{exponents}}]}, {solver: euler, nfe: 3, truncation: 0.5}]
            metrics: {extractor: identity, reference: exact}
            save: none
            """
        );

        Assert.Equal(runs + 1, files.Runs.Length);
        Assert.Equal(pairs, files.Comparisons().Length);
    }

    private void WriteGaussian(string path, int mean) =>
        user.Folder.Write(
            path,
            $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[{{mean}}, 0]], "stds": [1]}"""
        );
}
