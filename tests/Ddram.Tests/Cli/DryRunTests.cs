using System.Text.RegularExpressions;

namespace Ddram.Tests.Cli;

public sealed class DryRunTests : IDisposable
{
    private const string Job = "model: images.onnx\nchunkSize: 10\nsampler: {solver: [euler, heun], nfe: 4}\n";
    private const string Scored = "metrics: {extractor: pixels.onnx, reference: real}\n";

    private readonly RunFixture _user = new();

    public DryRunTests()
    {
        _user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        _user.Folder.WritePictures("real", 25);
    }

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task It_makes_no_folder_and_names_the_job_that_a_run_then_makes()
    {
        var plan = await PlanAsync(Job + Scored + "seeds: 0-29");

        Assert.False(Path.Exists(_user.Folder["out"]) || Path.Exists(_user.Folder["store"]));
        Assert.Contains(
            "reference real - 0 2.4 kB 3 0\neuler-edm-nfe4 4 120 3.6 kB 3 0\nheun-edm-nfe3 3 90 3.6 kB 3 0\nthe job's files ",
            plan
        );
        Assert.Contains("In all: 210 denoiser calls, 9 chunks", plan);
        await _user.RunAsync(Job + Scored + "seeds: 0-29");
        Assert.Contains($"({_user.Result().GetProperty("id")})", plan);
        Assert.Contains("Left to do: 0 denoiser calls, 0 chunks, 0 kB", await PlanAsync(Job + Scored + "seeds: 0-29"));
    }

    [Fact]
    public async Task Stored_samples_cost_no_calls_even_where_their_features_are_missing()
    {
        await _user.RunAsync(Job + "seeds: 0-19");
        var stored = _user.Folder.Files("store");

        Assert.Contains("Left to do: 70 denoiser calls, 2 chunks, 0.5 kB", await PlanAsync(Job + "seeds: 0-29"));
        Assert.Contains("Left to do: 70 denoiser calls, 9 chunks", await PlanAsync(Job + Scored + "seeds: 0-29"));
        Assert.Equal(stored, _user.Folder.Files("store"));
    }

    [Fact]
    public async Task Runs_with_the_same_samples_count_once() =>
        Assert.Matches(
            @"\(the samples of euler-edm-nfe4-weighted\) 4\n.*\nIn all: 40 denoiser calls",
            await PlanAsync(
                "{model: images.onnx, seeds: 0-9, sampler: {solver: euler, nfe: 4, midpoint: [weighted, uniform]}}"
            )
        );

    [Fact]
    public async Task It_refuses_what_a_run_would_refuse() =>
        Assert.Contains(
            "job.yaml: line 1: model 'images.onnx': it is not conditional",
            (await _user.RunAsync(Job + "seeds: 0\nclass: 1", 2, flags: "--dry-run")).Error
        );

    [Fact]
    public async Task It_refuses_an_out_that_a_run_would_refuse()
    {
        _user.Folder.Write("out/report.html", "mine");

        Assert.Contains("Ddram did not write", (await _user.RunAsync(Job + "seeds: 0", 2, flags: "--dry-run")).Error);
    }

    [Fact]
    public async Task Only_a_dry_run_does_without_out()
    {
        _user.Folder.Write("job.yaml", Job + "seeds: 0");

        Assert.Contains(
            "--out is required",
            (await DdramProcess.RunAsync(_user.Folder.Root, 2, "run", "job.yaml")).Error
        );
    }

    private async Task<string> PlanAsync(string job) =>
        Regex.Replace((await _user.RunAsync(job, flags: "--dry-run")).Output, " +", " ");
}
