using System.Collections.Concurrent;
using Ddram.Coordinator.Api;
using Ddram.Coordinator.Submission;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Shared.Storage;

namespace Ddram.Tests.ModelJobs;

public sealed class ModelSweepTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Theory]
    [InlineData("step-2.pt step-10.pt step-0100.pt Step-900.pt")]
    [InlineData("ema-0.075.pkl ema-0.1.pkl ema-0.15.pkl ema-1.pkl")]
    [InlineData("run2/9.pt run2/10.pt run10/1.pt")]
    public void Numbers_in_names_are_ordered_by_their_value(string paths) =>
        Assert.Equal(paths.Split(' '), FilePattern.InNaturalOrder(paths.Split(' ').Reverse()));

    [Theory]
    [InlineData("runs/a/*.json", "step-9 step-10")]
    [InlineData("runs\\a\\step-?.json", "")]
    [InlineData("{network: runs/*/step-9.json}", "a-step-9 b-step-9")]
    [InlineData("[runs/b/step-9.json, 'builtin:box-2', runs/a/*10*]", "step-9 builtin-box-2 step-10")]
    [InlineData("{network: builtin:box-2, guide: runs/a/*}", "builtin-box-2-step-9 builtin-box-2-step-10")]
    [InlineData("[runs/a/step-9.json, runs/a/step-9.json]", "step-9 step-9-2")]
    public async Task Lists_and_patterns_give_models_in_order_with_names_that_differ(string model, string labels)
    {
        WriteMixture("runs/a/step-10.json", mean: 0);
        WriteMixture("runs/a/step-9.json", mean: 1);
        WriteMixture("runs/b/step-9.json", mean: 2);
        user.Folder.Write("runs/a/._step-9.json", "What macOS leaves.");

        var job = await user.ResolveAsync($"model: {model}\nseeds: 0");

        Assert.Equal(labels, string.Join(' ', job.Runs.Select(run => run.Model?.Label)));
        Assert.Equal(job.Runs.Count > 1, job.Model is null);
    }

    [Theory]
    [InlineData("model: families/*.ckpt", "nothing matches")]
    [InlineData("model: '**/*.pkl'", "** is not supported")]
    [InlineData("model: *.pkl", "in quotes")]
    [InlineData("model: []", "the list is empty")]
    [InlineData("model: [families/sit.pt, diffusers/flat]\nclass: 0", "model 'flat': it is not conditional")]
    [InlineData("model: [diffusers/flat, families/sit.pt]\nsampler: {schedule: leading}", "The model is 'sit.pt'")]
    public async Task A_mistake_is_refused_and_names_its_model(string keys, string cause) =>
        Assert.Contains(cause, await user.RefusalAsync($"seeds: 0\n{keys}"));

    [Fact]
    public void Models_times_samplers_count_towards_the_limit_on_runs()
    {
        var files = $"[{string.Join(", ", Enumerable.Range(0, 500))}]";
        JobRequest Parse(string model, string steps) =>
            JobFile.Parse($"{{model: {model}, seeds: 0, sampler: {{steps: {steps}}}}}", "job");

        Assert.Equal(500, Parse(files, "[1, 2]").Sources.Count());
        Assert.Contains("1,000 runs", Assert.Throws<InputException>(() => Parse(files, "[1, 2, 3]")).Message);
        Assert.Throws<InputException>(() => Parse($"{{network: {files}, guide: {files}, decoder: {files}}}", "1"));
    }

    [Fact]
    public async Task A_file_whose_own_name_has_a_wildcard_is_that_file()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no such names.");
        WriteMixture("odd/a*.json", mean: 0);
        WriteMixture("odd/ab.json", mean: 1);

        var files = await user.RunAsync("{model: odd/a*.json, seeds: 0}");

        Assert.Single(files.Runs);
    }

    [Fact]
    public async Task Each_model_is_loaded_once_gives_its_own_samples_and_is_compared_with_the_others()
    {
        foreach (var step in new[] { 1, 2, 3, 10 })
        {
            WriteMixture($"training/{step}.json", mean: 10.0 / step);
        }

        user.Folder.Write("zero.npz", Statistics());
        const string Rest = "seeds: 0-63, chunkSize: 8, sampler: {solver: [heun, euler], steps: 9}";
        var job = $"{{model: training/*.json, {Rest}, metrics: {{extractor: identity, reference: zero.npz}}}}";
        var modelKeys = (await user.ResolveAsync(job)).Runs.Select(run => Keys.File(run.Model!.File.Sha256));
        var opened = new ConcurrentQueue<string>();
        user.Host.Store.Before = (call, key) =>
        {
            opened.Enqueue($"{call} {key}");
            return Task.CompletedTask;
        };

        var sweep = await user.RunAsync(job);

        // The coordinator opens each model once too, to inspect it.
        Assert.All(modelKeys, key => Assert.Equal(2, opened.Count(call => call == $"read {key}")));
        var alone = await user.RunAsync($"{{model: training/3.json, {Rest}}}");
        Assert.Equal("runs/3_euler-edm-nfe9", sweep.Runs[5].GetProperty("directory").GetString());
        Assert.Equal(alone.Samples(run: 1).Data, sweep.Samples(run: 5).Data);
        Assert.Contains(sweep.Result.GetProperty("comparisons").EnumerateArray(), pair =>
            pair.GetProperty("first").ValueEquals("runs/10_euler-edm-nfe9")
            && pair.GetProperty("second").ValueEquals("runs/3_euler-edm-nfe9")
            && pair.GetProperty("verdict").ValueEquals("first-is-better")
        );
    }

    [Fact]
    public void A_browsers_files_are_matched_by_name_and_a_pattern_leaves_out_those_named_for_something_else()
    {
        const string Text = """
            model: {network: snapshots/*.pkl, guide: small.pkl, decoder: models/vae}
            seeds: 0
            metrics: {extractor: inception, reference: refs/img64.pkl}
            """;
        string[] names = ["10.pkl", "9.pkl", "small.pkl", "img64.pkl", "vae.zip"];

        var matched = FileNames.Match(new JobSubmission(Text, Files: names.ToDictionary(name => name)));

        var models = Assert.IsType<SamplingRequest>(matched.Parse()).Models;
        Assert.Equal(["9.pkl", "10.pkl"], models.Select(model => matched.Files![model.Network.Text]));
        Assert.Equal("vae.zip", matched.Files!["models/vae"]);
    }

    private static byte[] Statistics()
    {
        using var file = new MemoryStream();
        new Ddram.Formats.StatisticsFile([0, 0], [1, 0, 0, 1]).Write(file);
        return file.ToArray();
    }

    private void WriteMixture(string path, double mean) =>
        user.Folder.Write(
            path,
            FormattableString.Invariant(
                $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[{{mean}}, 0]], "stds": [1]}"""
            )
        );
}
