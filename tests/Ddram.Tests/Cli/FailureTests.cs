using Ddram.Models;
using Ddram.Sampling;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class FailureTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData(
        "model: mixture.json\nsampler: {solvr: rmd}",
        "job.yaml: line 3: 'solvr' is not a key of a sampler. The nearest is 'solver'"
    )]
    [InlineData("model: absent.onnx", "line 2: model 'absent.onnx': there is no file")]
    [InlineData("model: cut.onnx", "line 2: model 'cut.onnx'")]
    [InlineData("model: failing.onnx", "model 'failing.onnx'")]
    [InlineData("model: builtin:faces", "Use builtin:fashion")]
    [InlineData("model: mixture.json\nclass: 1", "Remove 'class'")]
    [InlineData("model: mixture.json\nsave: png", "Use 'save: npy'")]
    [InlineData("model: images.onnx\nmetrics: {extractor: identity, reference: exact}", "line 3: reference 'exact'")]
    [InlineData(
        "model: mixture.json\nmetrics: {extractor: identity, reference: builtin:fashion}",
        "'identity' gives 3"
    )]
    public async Task A_mistake_exits_2_with_its_cause_before_any_sampling(string job, string cause)
    {
        _user.Folder.Write("cut.onnx", RunFixture.ImageModel[..40]);
        _user.Folder.Write("failing.onnx", TestModels.FailingWhenRun(3));

        var (output, error) = await _user.RunAsync("seeds: 0-3\n" + job, exitCode: 2);

        Assert.Contains(cause, error);
        Assert.DoesNotContain("   at ", error);
        Assert.Empty(output);
        Assert.Empty(_user.ChunkFiles());
    }

    [Fact]
    public async Task A_pipe_in_place_of_a_file_exits_2()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs a shell's pipe.");

        using var ddram = new DdramProcess(
            _user.Folder.Root,
            ["import", "/dev/stdin", "--out", "out.onnx"],
            launcher: ["sh", "-c", "echo weights | \"$@\"", "sh"]
        );
        await ddram.ExitsWithAsync(2);

        Assert.Contains("it is a pipe", ddram.Error);
    }

    [Fact]
    public async Task A_sample_that_is_not_finite_fails_its_run_and_names_the_seed_while_other_runs_finish()
    {
        // D = √(x + 150) is not a number for the few seeds that start below −150, which none does from σ = 1.
        var model = TestModels.Denoiser([2], (x, _) => (x + 150).Apply("Sqrt"));
        _user.Folder.Write("root.onnx", model);
        using var session = new SamplingSession(model.AsDenoiser(), Device.Cpu(1));
        var sampler = new Sampler(new() { Solver = "euler" });
        var seed = Enumerable
            .Range(100, 100)
            .First(seed =>
                !session
                    .Sample(sampler, new[] { (ulong)seed }, cancellation: TestContext.Current.CancellationToken)
                    .All(float.IsFinite)
            );

        var (_, error) = await _user.RunAsync(
            "{model: root.onnx, seeds: 100-199, sampler: {solver: euler, sigmaMax: [80, 1]}}",
            exitCode: 1
        );

        Assert.NotEqual(100, seed);
        Assert.Contains($"seed {seed} is not finite", error);
        Assert.Contains($"seed {seed}", _user.Runs()[0].GetProperty("error").GetString());
        Assert.Equal([0, 100], _user.Runs().Select(run => run.GetProperty("count").GetInt32()));
        Assert.Equal(2, _user.Exported().Length);
        Assert.Equal([100, 2], _user.Array("samples.npy", run: 1).Shape);
    }
}
