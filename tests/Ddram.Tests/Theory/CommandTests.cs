using System.Text.Json;
using System.Xml.Linq;
using Ddram.Cli.Study;
using Ddram.Sampling.Theory;
using Ddram.Tests.Cli;
using Ddram.Tests.JobFiles;

namespace Ddram.Tests.Theory;

public sealed class CommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task On_a_gaussian_the_baselines_need_the_root_of_the_dimension_and_rmd_less()
    {
        var exponents = JsonElement
            .Parse(await SucceedAsync("study", "--target", "gaussian", "--json", "--out", "study"))
            .GetProperty("exponents");

        Assert.Equal(0.50, exponents.GetProperty("euler").GetDouble(), 0.02);
        Assert.Equal(0.50, exponents.GetProperty("exponential-euler").GetDouble(), 0.02);
        Assert.Equal(0.32, exponents.GetProperty("rmd").GetDouble(), 0.02);
        Assert.InRange(exponents.GetProperty("rmd-multistep").GetDouble(), 0.2, 0.4);
        Assert.Contains(
            "√d",
            XDocument.Load(_folder["study/gaussian-calls.svg"]).Root!.Value,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "step size",
            XDocument.Load(_folder["study/gaussian-error.svg"]).Root!.Value,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_sampled_study_states_its_floor_and_finds_what_theory_says_of_the_mixture()
    {
        var study = JsonElement.Parse(
            await SucceedAsync("study", "--target", "mixture", "--solvers", "euler, RMD", "--json")
        );

        Assert.Equal(["euler", "rmd"], study.GetProperty("calls").EnumerateObject().Select(solver => solver.Name));
        Assert.InRange(study.GetProperty("floor").GetDouble(), 0.01, study.GetProperty("accuracy").GetDouble() / 8);

        // Every coordinate but the first is a standard normal, whose deviation under Euler's steps the recursion gives
        // exactly.
        var calls = study.GetProperty("calls").GetProperty("euler")[3].GetDouble();
        var sampler = StudySolver.Named("euler").Sampler((int)Math.Round(calls));
        var error =
            Math.Sqrt(VarianceRecursion.Of(sampler.Plan, [1], 0)[0] / (1 + (sampler.Levels[^1] * sampler.Levels[^1])))
            - 1;
        Assert.InRange(Math.Sqrt(1024) * Math.Abs(error) / study.GetProperty("accuracy").GetDouble(), 0.85, 1.15);
        Assert.InRange(study.GetProperty("exponents").GetProperty("euler").GetDouble(), 0.38, 0.52);
    }

    [Fact]
    public async Task The_planned_block_runs_in_a_job_on_an_example_target()
    {
        // T = ln(8/0.25) = 3.466, δ = 0.25/4, and N = √(8T)·(T + ln 16)/0.5 = 65.7.
        var block = await SucceedAsync("plan", "--dimension", "4", "--epsilon", "0.5");
        var job = $"model: builtin:box-4\nseeds: 0-1999\nmetrics: {{extractor: identity, reference: exact}}\n{block}";
        Assert.Equal(66, Assert.Single(SamplingJob.Parse(job, "job").Samplers).Options.Steps);
        _folder.Write("job.yaml", job);

        await SucceedAsync("run", "job.yaml", "--out", "out");

        var result = JsonElement.Parse(_folder.Read("out/result.json"));
        Assert.InRange(
            Math.Sqrt(result.GetProperty("runs")[0].GetProperty("metrics")[0].GetProperty("frechet").GetDouble()),
            0,
            0.5
        );
    }

    [Fact]
    public async Task Every_flag_of_plan_enters_the_theorems_formulas()
    {
        // T = ln(104/0.25), δ = 0.5/√100, and N = 2·√(104T)·(T + ln 20)/(4·0.5) = 226.05.
        const string Command =
            "plan --dimension 4 --epsilon 0.5 --second-moment 100 --smoothness 2 --constant 4 --json";

        var plan = JsonElement.Parse(await SucceedAsync(Command.Split(' ')));

        Assert.Equal(Math.Log(416), plan.GetProperty("horizon").GetDouble(), 1e-12);
        Assert.Equal(0.05, plan.GetProperty("stoppingTime").GetDouble(), 1e-12);
        Assert.Equal(227, plan.GetProperty("steps").GetInt32());
    }

    [Theory]
    [InlineData("--epsilon", "plan", "--dimension", "4", "--epsilon", "2")]
    [InlineData("--dimension", "plan", "--dimension", "0", "--epsilon", "0.1")]
    [InlineData("a whole number", "plan", "--dimension", "4.5", "--epsilon", "0.1")]
    [InlineData("nothing can run", "plan", "--dimension", "4", "--epsilon", "1e-200")]
    [InlineData("double-well", "study", "--target", "banana")]
    [InlineData("--solvers 'heun' is not known", "study", "--target", "box", "--solvers", "rmd,heun")]
    public async Task A_mistake_is_named(string advice, params string[] arguments) =>
        Assert.Contains(
            advice,
            (await DdramProcess.RunAsync(_folder.Root, 2, arguments)).Error,
            StringComparison.Ordinal
        );

    private async Task<string> SucceedAsync(params string[] arguments) =>
        (await DdramProcess.RunAsync(_folder.Root, 0, arguments)).Output;
}
