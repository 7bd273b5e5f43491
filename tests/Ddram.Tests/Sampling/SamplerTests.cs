using Ddram.Sampling;
using Ddram.Sampling.Schedules;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

public sealed class SamplerTests
{
    private static readonly string[] Solvers = ["rmd", "euler", "exponential-euler", "heun"];

    public static MatrixTheoryData<string, string> Endings =>
        new(Solvers, ["'stopEarly': false", "'stopEarly': true", "'linearFactor': 'denoiser'"]);

    public static MatrixTheoryData<string, string> Changes =>
        new(
            Solvers,
            [
                "'steps': 5",
                "'process': 'ou'",
                "'schedule': 'decaying'",
                "'sigmaMin': 0.01",
                "'sigmaMax': 50",
                "'rho': 3",
                "'eta': 0",
                "'linearFactor': 'skip'",
                "'midpoint': 'uniform'",
                "'truncation': 0.5",
                "'stopEarly': true",
                "'churn': {'amount': 1}",
                "'churn': {'min': 1, 'noise': 2}",
            ]
        );

    [Theory]
    [MemberData(nameof(Endings))]
    public void Nfe_picks_the_most_steps_that_fit_and_reports_the_calls_planned(string solver, string ending) =>
        Assert.All([2, 3, 8, 9], budget =>
        {
            var sampler = SamplerOf($"'solver': '{solver}', {ending}, 'nfe': {budget}");

            Assert.Equal(sampler.Stages().Length, sampler.Nfe);
            Assert.InRange(
                budget,
                sampler.Nfe,
                new Sampler(sampler.Options with { Steps = sampler.Options.Steps + 1 }).Nfe - 1
            );
        });

    [Theory]
    [MemberData(nameof(Changes))]
    public void A_key_changes_the_essentials_exactly_when_it_changes_the_plan(string solver, string change) =>
        Assert.All(["ve", "edm"], schedule =>
        {
            // The ve process has a linear factor that is not 0, so that the midpoint's two laws differ.
            var keys = $"'solver': '{solver}', 'process': 've', 'schedule': '{schedule}'";
            Sampler before = SamplerOf(keys),
                after = SamplerOf($"{keys}, {change}");

            Assert.Equal(before.Stages().SequenceEqual(after.Stages()), before.Essentials == after.Essentials);
            Assert.Equal(after.Stages(), new Sampler(after.Essentials).Stages());
        });

    [Theory]
    [InlineData("'solver': 'ddim'", "solver", "rmd, euler")]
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
        Sampler heun = SamplerOf("'solver': 'heun', 'churn': {'amount': 5}", range),
            rmd = SamplerOf("'steps': 200", range);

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
