using Ddram.Sampling;
using Ddram.Tests.Metrics;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

/// <summary>The schedules and defaults that come from a model's timesteps and its scheduler.</summary>
public sealed class SchedulerTests
{
    // Timestep t has the level t + 1, so a level shows its timestep.
    private static readonly NoiseRange Model = new()
    {
        Min = 1,
        Max = 1000,
        Table = [.. Enumerable.Range(1, 1000).Select(level => (double)level)],
    };

    [Theory]
    [InlineData("leading", 3, 0, new[] { 666, 333, 0 })]
    [InlineData("leading", 4, 1, new[] { 751, 501, 251, 1 })]
    [InlineData("trailing", 3, 1, new[] { 999, 666, 332 })]
    [InlineData("linspace", 3, 1, new[] { 999, 500, 0 })]
    [InlineData("linspace", 7, 0, new[] { 999, 832, 666, 500, 333, 166, 0 })]
    [InlineData("linspace", 1, 0, new[] { 0 })]
    public void A_schedule_picks_its_timesteps_whatever_the_range(string schedule, int steps, int offset, int[] picked)
    {
        var model = Model with { Scheduler = new SchedulerDefaults(StepsOffset: offset) };

        var sampler = SamplerOf($"'solver': 'euler', 'schedule': '{schedule}', 'steps': {steps}, 'sigmaMax': 5", model);

        Assert.Equal([.. picked.Select(timestep => timestep + 1.0), 0], sampler.Levels);
    }

    [Fact]
    public void The_flow_schedule_is_even_in_the_flows_time()
    {
        var levels = SamplerOf("'solver': 'ddim', 'schedule': 'flow', 'steps': 4, 'sigmaMax': 4").Levels;

        Close.Equal([0.2, 0.4, 0.6, 0.8, 1], levels.Select(sigma => 1 / (1 + sigma)), 1e-12);
        Assert.Equal(1e5, SamplerOf("'schedule': 'flow'").Levels[0]);
    }

    [Fact]
    public void Ddpm_takes_its_defaults_from_the_scheduler_and_other_solvers_do_not()
    {
        var model = Model with { Scheduler = new SchedulerDefaults("trailing", VarianceType: "fixed_large") };
        static (string?, string?, bool?) Defaults(string solver, NoiseRange? model)
        {
            var options = SamplerOf($"'solver': '{solver}'", model).Options;
            return (options.Schedule, options.Variance, options.Clip);
        }

        Assert.Equal(("trailing", "large", true), Defaults("ddpm", model));
        Assert.Equal(("leading", "small", false), Defaults("ddpm", Model));
        Assert.Equal(("edm", "small", false), Defaults("ddpm", null));
        Assert.Equal(("edm", null, null), Defaults("heun", model));
    }

    [Theory]
    [InlineData("'solver': 'ddpm', 'schedule': 'edm', 'clip': false", "variance_type 'learned'")]
    [InlineData("'solver': 'ddim', 'schedule': 'edm'", null)]
    [InlineData("'solver': 'ddim', 'clip': false", "timestep_spacing 'odd'")]
    [InlineData("'solver': 'ddpm', 'schedule': 'edm', 'clip': false, 'variance': 'learned'", "predicts no variance")]
    [InlineData("'schedule': 'leading', 'steps': 1000", "steps_offset")]
    [InlineData("'schedule': 'trailing', 'steps': 1001", "1000 timesteps")]
    [InlineData("'schedule': 'trailing', 'stopEarly': true", "always ends at 0")]
    [InlineData("'solver': 'ddpm', 'schedule': 'edm', 'clip': false, 'variance': 'small'", null)]
    [InlineData("'solver': 'heun', 'clip': true", null)]
    public void What_a_model_cannot_give_is_refused_only_where_it_would_be_used(string keys, string? refusal)
    {
        var model = Model with { Scheduler = new SchedulerDefaults("odd", 1, "learned", true, 2) };

        var error = Record.Exception(() => SamplerOf(keys, model));

        Assert.Equal(refusal is null, error is null);
        Assert.Contains(refusal ?? "", error?.Message ?? "", StringComparison.Ordinal);
    }
}
