using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

public sealed class SamplerTests
{
    private static readonly string[] Solvers = [.. Solver.All.Names];

    public static MatrixTheoryData<string, string> Endings =>
        new(
            Solvers,
            [
                "'stopEarly': false",
                "'stopEarly': true",
                "'linearFactor': 'denoiser'",
                "'process': 'log', 'linearFactor': 'none'",
            ]
        );

    // One change for every key of a built-in solver's plan.
    private static readonly string[] Changes =
    [
        "'steps': 5",
        "'process': 'ou'",
        "'schedule': 'decaying'",
        "'sigmaMin': 0.01",
        "'sigmaMax': 50",
        "'rho': 3",
        "'eta': 0",
        "'eta': 0.5",
        "'linearFactor': 'skip'",
        "'midpoint': 'uniform'",
        "'truncation': 0.5",
        "'stopEarly': true",
        "'churn': {'amount': 1}",
        "'churn': {'min': 1, 'noise': 2}",
        "'sigmas': [9, 3, 1]",
        "'order': 3",
        "'clip': true",
        "'variance': 'large'",
    ];

    // A model with timesteps, so that every schedule suits it.
    private static readonly NoiseRange Timesteps = new()
    {
        Table = [.. Enumerable.Range(1, 100).Select(t => t / 10.0)],
    };

    public static MatrixTheoryData<string, string> SolversOnSchedules =>
        new(Solvers, ["ve", "edm", "trailing", "flow"]);

    [Theory]
    [MemberData(nameof(Endings))]
    public void Nfe_picks_the_most_steps_that_fit_and_reports_the_calls_planned(string solver, string ending)
    {
        // The first of these solvers cannot stop early, and nor can the others' schedules.
        var keys = solver is "rmd-multistep" or "sit-sde" or "consistency"
            ? $"'solver': '{solver}'"
            : $"'solver': '{solver}', {ending}";
        Assert.All([2, 3, 8, 9], budget =>
        {
            var sampler = SamplerOf($"{keys}, 'nfe': {budget}");
            var longer = new Sampler(sampler.Options with { Steps = sampler.Options.Steps + 1 });

            Assert.Equal(sampler.Stages().Length, sampler.Nfe);
            Assert.InRange(budget, sampler.Nfe, longer.Nfe - 1);
        });
    }

    [Theory]
    [MemberData(nameof(SolversOnSchedules))]
    public void A_key_changes_the_essentials_exactly_when_it_changes_the_plan(string solver, string schedule)
    {
        // The ve process has a linear factor that is not 0, so that the midpoint's two laws differ.
        var keys = $"'solver': '{solver}', 'process': 've', 'schedule': '{schedule}', 'sigmaMax': 10";
        var before = SamplerOf(keys, Timesteps);
        var accepted = Changes
            .Select(change => TrySamplerOf($"{keys}, {change}", Timesteps))
            .OfType<Sampler>()
            .ToList();

        Assert.InRange(accepted.Count, Changes.Length - 3, Changes.Length);
        Assert.All(accepted, after =>
        {
            Assert.Equal(before.Numbers().SequenceEqual(after.Numbers()), before.Essentials == after.Essentials);
            Assert.Equal(after.Numbers(), new Sampler(after.Essentials, Timesteps).Numbers());
            Assert.Equal(after.Options, new Sampler(after.Options, Timesteps).Options);
        });
    }

    [Fact]
    public void Every_solver_that_a_key_names_exists() =>
        Assert.Empty(SamplerKeys.All.SelectMany(key => key.Solvers ?? []).Except(Solvers));

    [Theory]
    [InlineData("'solver': 'x'", "solver", "euler, exponential-euler")]
    [InlineData("'solver': 'unipc', 'eta': 0.5", "eta", "ODE only")]
    [InlineData("'solver': 'ipndm', 'eta': 0.5", "eta", "ODE only")]
    [InlineData("'solver': 'ddim', 'eta': 1.5", "eta", "at most 1")]
    [InlineData("'solver': 'unipc', 'order': 4", "order", "at most 3")]
    [InlineData("'solver': 'ipndm', 'order': 5", "order", "to 4")]
    [InlineData("'solver': 'rmd-multistep', 'stopEarly': true", "stopEarly", "cannot stop early")]
    [InlineData("'sigmas': [1, 2]", "sigmas", "must fall")]
    [InlineData("'sigmas': [2, 2]", "sigmas", "must fall")]
    [InlineData("'sigmas': [2, 0, 0]", "sigmas", "must fall")]
    [InlineData("'sigmas': [2, -1]", "sigmas", "out of range")]
    [InlineData("'sigmas': [0]", "sigmas", "above 0")]
    [InlineData("'sigmas': [2], 'stopEarly': true", "sigmas", "at least two")]
    [InlineData("'sigmas': [2, 1], 'steps': 5", "steps", "Keep one")]
    [InlineData("'sigmas': [2, 1], 'nfe': 5", "nfe", "Keep one")]
    [InlineData("'sigmas': [2], 'churn': {'amount': 1}", "churn.amount", "only one level")]
    [InlineData("'guidance': {'min': 2, 'max': 1}", "guidance.max", "from 2")]
    [InlineData("'process': 'x'", "process", "edm, ve, vp, ou")]
    [InlineData("'schedule': 'x'", "schedule", "iddpm")]
    [InlineData("'linearFactor': 'x'", "linearFactor", "relative-score")]
    [InlineData("'midpoint': 'x'", "midpoint", "weighted")]
    [InlineData("'steps': 0", "steps", "from 1")]
    [InlineData("'steps': 4, 'nfe': 8", "nfe", "Keep one")]
    [InlineData("'nfe': 1", "nfe", "2 calls")]
    [InlineData("'eta': -1", "eta", "from 0")]
    [InlineData("'solver': 'heun', 'eta': 1", "eta", "churn")]
    [InlineData("'rho': 0", "rho", "from 0.1")]
    [InlineData("'truncation': 1.5", "truncation", "to 1")]
    [InlineData("'sigmaMin': 0", "sigmaMin", "out of range")]
    [InlineData("'sigmaMax': 'NaN'", "sigmaMax", "out of range")]
    [InlineData("'sigmaMin': 90", "sigmaMin", "below sigmaMax")]
    [InlineData("'sigmaMin': 1, 'sigmaMax': 1.0000000000001", "sigmaMin", "too close")]
    [InlineData("'schedule': 'iddpm', 'sigmaMin': 0.001, 'sigmaMax': 0.002", "schedule", "Widen")]
    [InlineData("'churn': {'amount': -1}", "churn.amount", "from 0")]
    [InlineData("'churn': {'min': 2, 'max': 1}", "churn.max", "from 2")]
    [InlineData("'process': 've', 'churn': {'amount': 40}", "churn.amount", "overflows")]
    [InlineData(
        "'linearFactor': 'denoiser', 'eta': 10, 'steps': 2, 'sigmaMin': 1e-9, 'sigmaMax': 1e9",
        "steps",
        "overflows"
    )]
    public void A_bad_setting_is_refused_by_its_key(string keys, string key, string advice)
    {
        var error = Assert.Throws<SamplerException>(() => SamplerOf(keys));

        Assert.Equal(key, error.Key);
        Assert.Contains(advice, error.Message);
    }

    [Fact]
    public void The_range_is_cut_to_the_models_and_refused_outside_it()
    {
        var range = new NoiseRange { Min = 0.1, Max = 10 };

        Assert.Equal([10, 0.1, 0], SamplerOf("'steps': 2", range).Levels);
        Assert.Contains(
            "outside the model's",
            Assert.Throws<SamplerException>(() => SamplerOf("'sigmaMin': 20", range)).Message
        );
    }

    [Fact]
    public void An_iddpm_model_snaps_levels_and_raised_levels_but_not_midpoints()
    {
        var range = new NoiseRange { IsIddpm = true };
        var heun = SamplerOf("'solver': 'heun', 'churn': {'amount': 5}", range);
        var rmd = SamplerOf("'steps': 200", range);

        Assert.True(heun.Stages()[0].Sigma > heun.Levels[0]);
        Assert.All(heun.Stages(), stage => Assert.Equal(IddpmLevels.Nearest(stage.Sigma), stage.Sigma));
        Assert.Equal(
            SamplerOf("'steps': 200").Levels.SkipLast(1).Select(IddpmLevels.Nearest).Distinct().Append(0),
            rmd.Levels
        );
        Assert.InRange(rmd.Nfe, 2, 398);
        Assert.Equal(rmd.Stages().Length, rmd.Nfe);
        Assert.All(rmd.Stages().Chunk(2), pair => Assert.NotEqual(IddpmLevels.Nearest(pair[1].Sigma), pair[1].Sigma));
    }
}
