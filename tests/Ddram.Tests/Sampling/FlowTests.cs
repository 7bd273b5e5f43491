using System.Text;
using Ddram.Sampling;
using Ddram.Sampling.Solvers;
using Ddram.Tests.Cli;
using Ddram.Tests.JobFiles;
using Ddram.Tests.Jobs;
using Ddram.Tests.Metrics;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

/// <summary>The samplers of flow and consistency models.</summary>
public sealed class FlowTests
{
    public static TheoryData<int> Cases => [.. Enumerable.Range(0, Vectors.FlowSolvers.Cases.Length)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_sampler_gives_the_samples_of_its_authors_code(int index)
    {
        var file = Vectors.FlowSolvers;
        var (keys, nfe, samples, hasTimesteps) = file.Cases[index];
        var request = SamplingJob.Parse($"{{model: m, seeds: 0, sampler: {keys}}}", "job").Samplers.Single();
        var sampler = request.Resolve(hasTimesteps ? new NoiseRange { Table = LinearBetas() } : null);

        var actual = Encoding.UTF8.GetBytes(file.Model.GetRawText()).Sample(sampler, file.Seeds);

        Assert.Equal(nfe, sampler.Nfe);
        Assert.Empty(request.IgnoredBy(sampler));
        Close.Equal(samples.SelectMany(sample => sample), actual, file.Tolerance);
    }

    [Theory]
    [InlineData("'solver': 'heun'", "Give 'process: flow'")]
    [InlineData("'solver': 'heun', 'process': 'log'", "Give 'process: flow'")]
    [InlineData("'solver': 'rmd'", "Give 'process: flow'")]
    [InlineData("'solver': 'euler', 'process': 've'", "Give 'process: flow'")]
    [InlineData("'solver': 'euler', 'eta': 1", "sit-sde")]
    [InlineData("'solver': 'rmd', 'process': 'flow', 'eta': 1", "sit-sde")]
    [InlineData("'solver': 'rmd', 'process': 'flow', 'linearFactor': 'score'", "Remove 'linearFactor'")]
    public void A_solver_that_cannot_take_a_flows_first_step_has_a_warning(string keys, string advice) =>
        Assert.All([4, 10, 100], steps =>
            Assert.Contains(advice, SamplerOf($"{keys}, 'schedule': 'flow', 'steps': {steps}").Warning)
        );

    [Fact]
    public void A_sound_solver_has_no_warning()
    {
        string[] others =
        [
            "'solver': 'euler', 'schedule': 'flow'",
            "'solver': 'rmd', 'process': 'log', 'schedule': 'flow', 'eta': 1",
            "'solver': 'rmd-multistep', 'process': 'flow', 'eta': 1",
            "'solver': 'dpmpp-2m', 'process': 'flow', 'eta': 1",
            "'solver': 'heun'",
        ];
        var sound = Solver.All.Names.Select(solver => $"'solver': '{solver}', 'process': 'flow'").Concat(others);
        var samplers =
            from keys in sound
            from steps in new[] { 1, 2, 10, 250 }
            from shift in new[] { 0.3, 1, 6 }
            select SamplerOf($"{keys}, 'steps': {steps}, 'shift': {shift}");

        Assert.All(samplers, sampler => Assert.Null(sampler.Warning));
    }

    [Fact]
    public async Task Heun_on_the_flow_schedule_keeps_its_samples_and_is_pointed_to_the_flow_process()
    {
        using var user = new RunFixture();

        var (_, error) = await user.RunAsync(
            "{model: mixture.json, seeds: 0-7, sampler: {solver: heun, schedule: flow, process: [edm, flow], steps: [4, 5]}}"
        );

        var warning = Assert.Single(error.Split('\n'), line => line.StartsWith("warning:", StringComparison.Ordinal));
        Assert.Matches("heun with 'process: edm' can blow up.*Give 'process: flow'", warning);
        Assert.InRange(user.Array("samples.npy", run: 0).ToDoubles().Max(Math.Abs), 100, 1e6);
        Assert.InRange(user.Array("samples.npy", run: 2).ToDoubles().Max(Math.Abs), 0.1, 10);
    }

    [Theory]
    [InlineData("{solver: ddim, schedule: flow, nfe: 10}", "ddim-edm-nfe10", "0.2.0")]
    [InlineData("{solver: euler, process: flow, nfe: 10}", "euler-flow-nfe10", "0.3.0")]
    [InlineData("{solver: euler, process: flow, nfe: 4, shift: [1, 3]}", "euler-flow-nfe4-shift1", "0.3.0")]
    [InlineData("{solver: sit-sde, steps: 250}", "sit-sde-nfe250", "0.3.0")]
    [InlineData("{solver: consistency, nfe: 2}", "consistency-nfe2", "0.3.0")]
    public async Task A_run_has_its_users_name_and_needs_the_release_of_its_keys(
        string keys,
        string name,
        string release
    )
    {
        var job = await SamplerJobs.ResolveAsync(keys);

        Assert.Equal((name, release), (job.Runs[0].Name, $"{job.NeedsRelease}"));
    }

    [Fact]
    public async Task A_shift_names_other_chunks_only_where_it_changes_the_levels()
    {
        var job = await SamplerJobs.ResolveAsync(
            "[{process: flow}, {process: flow, shift: [1, 3]}, {process: edm}, {process: edm, shift: 3}]"
        );

        var series = job.Runs.Select(run => run.Series).ToList();
        Assert.Equal([0, 0, 2, 3, 3], series.Select(hash => series.IndexOf(hash)));
        Assert.Equal(["shift"], job.Runs.SelectMany(run => run.Ignored));
    }

    [Fact]
    public void A_shifted_schedule_stays_within_the_models_range() =>
        Assert.Equal(80, SamplerOf("'process': 'flow', 'shift': 4", new NoiseRange { Max = 80 }).Levels[0], 1e-9);

    /// <summary>σ at each of DDPM's timesteps.</summary>
    private static List<double> LinearBetas()
    {
        var levels = new List<double>();
        var kept = 1.0;
        for (var t = 0; t < 1000; t++)
        {
            kept *= 1 - double.Lerp(1e-4, 0.02, t / 999.0);
            levels.Add(Math.Sqrt((1 / kept) - 1));
        }

        return levels;
    }
}
