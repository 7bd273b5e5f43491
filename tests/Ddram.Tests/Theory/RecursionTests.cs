using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;

namespace Ddram.Tests.Theory;

public sealed class RecursionTests
{
    private static readonly double[] Variances = ExampleTargets.GaussianVariances(3);

    [Theory]
    [InlineData("rmd")]
    [InlineData("euler")]
    [InlineData("exponential-euler")]
    [InlineData("dpmpp-2m")]
    public void The_recursion_gives_the_variance_of_real_samples(string solver)
    {
        // So few steps that the variance is far from the target's, which the test would otherwise only confirm.
        const int Seeds = 20_000;
        var sampler = new Sampler(new TheoremPlan(4, 0.001, 6).Sampler(solver));
        using var session = new SamplingSession(Denoiser.Of(ExampleTargets.All["gaussian"](3)), Device.Cpu());
        var rows = session
            .Sample(
                sampler,
                Enumerable.Range(0, Seeds).Select(seed => (ulong)seed).ToArray(),
                cancellation: TestContext.Current.CancellationToken
            )
            .Chunk(3)
            .ToArray();

        // Given its own midpoints each sample is Gaussian, so these ratios are χ² with a standard error of 1%.
        var ratios = rows.Select(
                (row, seed) =>
                    row.Zip(VarianceRecursion.Of(sampler.Plan, Variances, (ulong)seed), (x, variance) =>
                            x * x / variance
                        )
                        .ToArray()
            )
            .ToArray();
        Assert.All(Enumerable.Range(0, 3), i => Assert.Equal(1, ratios.Average(ratio => ratio[i]), 0.04));
        Assert.True(VarianceRecursion.KlPerCoordinate(sampler, Variances, 100) > 0.003);
    }

    [Theory]
    [InlineData(4, 16)]
    [InlineData(64, 32)]
    [InlineData(1024, 64)]
    public void A_planned_sampler_reaches_its_accuracy_with_the_constant_1_and_with_larger_ones(
        int dimension,
        int largest
    )
    {
        const double Epsilon = 0.3;
        var variances = ExampleTargets.GaussianVariances(Math.Min(dimension, 16));
        bool Reaches(double constant)
        {
            var sampler = new Sampler(
                TheoremPlan.For(dimension, Epsilon, dimension * variances.Average(), smoothness: 1, constant).Sampler()
            );
            var squaredDistance = Enumerable
                .Range(0, 16)
                .Average(seed =>
                    dimension
                    * VarianceRecursion
                        .Of(sampler.Plan, variances, (ulong)seed)
                        .Zip(variances, (made, wanted) => Math.Pow(Math.Sqrt(made) - Math.Sqrt(wanted), 2))
                        .Average()
                );
            return Math.Max(squaredDistance, dimension * VarianceRecursion.KlPerCoordinate(sampler, variances, 16))
                <= Epsilon * Epsilon;
        }

        Assert.Equal(
            largest,
            Enumerable.Range(0, 12).Select(power => 1 << power).TakeWhile(constant => Reaches(constant)).LastOrDefault()
        );
    }

    [Fact]
    public void Dpmpp_2m_is_of_second_order_on_the_ode()
    {
        static double Error(int steps)
        {
            var sampler = new Sampler(
                new SamplerOptions
                {
                    Solver = "dpmpp-2m",
                    Steps = steps,
                    SigmaMin = 0.1,
                    SigmaMax = 3,
                    StopEarly = true,
                }
            );
            return Math.Abs(
                Math.Sqrt(VarianceRecursion.Of(sampler.Plan, [0.09], 0)[0])
                    - (3 * Math.Sqrt((0.09 + 0.01) / (0.09 + 9)))
            );
        }

        Assert.Equal(2, Math.Log(Error(64) / Error(256), 4), 0.1);
    }

    [Fact]
    public void Dpmpp_2m_keeps_a_gaussians_variance_on_the_sde_as_the_steps_shrink()
    {
        static double Error(int steps) =>
            Math.Abs(
                (
                    VarianceRecursion.Of(
                        new Sampler(
                            new SamplerOptions
                            {
                                Solver = "dpmpp-2m",
                                Eta = 1,
                                Steps = steps,
                            }
                        ).Plan,
                        [0.25],
                        0
                    )[0] / 0.25
                ) - 1
            );

        Assert.InRange(Error(1024), 0, 1e-3);
        Assert.InRange(Error(256), 3 * Error(1024), Error(64) / 3);
    }
}
