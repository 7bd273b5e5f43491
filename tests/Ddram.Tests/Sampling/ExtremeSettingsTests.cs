using CsCheck;
using Ddram.Sampling;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;

namespace Ddram.Tests.Sampling;

public sealed class ExtremeSettingsTests
{
    // The lowest and highest values of a uniform draw.
    private static readonly double[] Uniforms = [1.0 / (1 << 24), 0.5, 1 - (1.0 / (1 << 24))];

    private static readonly Gen<SamplerOptions> Extremes =
        from solver in Gen.OneOf([.. Solver.All.Names])
        from process in Gen.OneOf([.. ProcessKind.All.Names])
        from schedule in Gen.OneOf([.. Schedule.All.Names])
        from factor in Gen.OneOf([.. LinearFactor.All.Names])
        from midpoint in Gen.OneOf([.. RandomizedMidpoint.Laws.Names])
        from steps in Gen.OneOf(1, 2, 3, 40)
        from range in Gen.OneOf(
            (0.002, 80),
            (1e-9, 1e12),
            (1e-9, 2e-9),
            (1, 1 + 1e-7),
            (1, 1 + 1e-9),
            (1, 1 + 1e-14),
            (1e11, 1e12)
        )
        from rho in Gen.OneOf(0.1, 7, 1000)
        from eta in Gen.OneOf(0.0, 0, 1, 10)
        from truncation in Gen.OneOf(1e-6, 1)
        from stopEarly in Gen.Bool
        from amount in Gen.OneOf(0, 1e-6, 40, 1e4)
        from window in Gen.OneOf(
            new Churn(),
            new Churn
            {
                Min = 0.05,
                Max = 50,
                Noise = 10,
            },
            new Churn { Min = 1, Max = 1 },
            new Churn { Max = 0 }
        )
        select new SamplerOptions
        {
            Solver = solver,
            Process = process,
            Schedule = schedule,
            LinearFactor = factor,
            Midpoint = midpoint,
            Steps = steps,
            SigmaMin = range.Item1,
            SigmaMax = range.Item2,
            Rho = rho,
            Eta = eta,
            Truncation = truncation,
            StopEarly = stopEarly,
            Churn = window with { Amount = amount },
        };

    [Fact]
    public void Extreme_settings_give_a_finite_plan_or_are_refused_at_once()
    {
        const int Count = 3000;
        var random = new PCG(1, 1);
        Sampler[] accepted =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(_ => TryCreate(Extremes.Generate(random, null, out var _)))
                .OfType<Sampler>(),
        ];

        Assert.InRange(accepted.Length, Count / 4, Count);
        Assert.All(accepted, sampler => Assert.True(IsFinite(sampler), sampler.Options.ToString()));
    }

    [Theory]
    [InlineData("edm")]
    [InlineData("ve")]
    [InlineData("vp")]
    [InlineData("ou")]
    [InlineData("log")]
    public void Thousands_of_steps_give_a_finite_plan(string process) =>
        Assert.True(
            IsFinite(
                new Sampler(
                    new SamplerOptions
                    {
                        Process = process,
                        Steps = 5000,
                        Eta = 10,
                        Churn = new Churn
                        {
                            Amount = 80,
                            Min = 0.05,
                            Max = 50,
                        },
                    }
                )
            )
        );

    private static Sampler? TryCreate(SamplerOptions options)
    {
        try
        {
            return new Sampler(options);
        }
        catch (SamplerException)
        {
            return null;
        }
    }

    private static bool IsFinite(Sampler sampler) => Uniforms.SelectMany(sampler.Stages).All(IsFinite);

    private static bool IsFinite(Stage stage) =>
        stage.Sigma > 0
        && double.IsFinite(stage.Sigma + stage.Noise.Variance)
        && stage.Coefficients.ToArray().All(coefficient => double.IsFinite(coefficient.Weight));
}
