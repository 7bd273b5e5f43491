using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;
using Ddram.Tests.Sampling;

namespace Ddram.Tests.Theory;

public sealed class RecursionTests
{
    private static readonly double[] Variances = ExampleTargets.GaussianVariances(3);

    [Theory]
    [InlineData("rmd")]
    [InlineData("euler")]
    [InlineData("exponential-euler")]
    [InlineData("dpmpp-2m")]
    [InlineData("dpmpp-3m")]
    [InlineData("rmd-multistep")]
    public void The_recursion_gives_the_variance_of_real_samples(string solver)
    {
        // So few steps that the variance is far from the target's, which the test would otherwise only confirm.
        const int Seeds = 20_000;
        var sampler = new Sampler(
            new TheoremPlan(4, 0.001, 6).Sampler(solver) with
            {
                StopEarly = solver != "rmd-multistep",
            }
        );
        using var session = new SamplingSession(Denoiser.Of(ExampleTargets.All["gaussian"](3)), Device.Cpu());
        ulong[] seeds = [.. Enumerable.Range(0, Seeds).Select(seed => (ulong)seed)];
        var samples = session.Sample(sampler, seeds, cancellation: TestContext.Current.CancellationToken);
        var predicted = seeds.SelectMany(seed => VarianceRecursion.Of(sampler.Plan, Variances, seed));

        // Given its own midpoints each sample is Gaussian, so these ratios are χ², and their means are 1 ± 0.01.
        var ratios = samples.Zip(predicted, (x, variance) => x * x / variance).Chunk(3).ToArray();
        Assert.All(Enumerable.Range(0, 3), i => Assert.Equal(1, ratios.Average(row => row[i]), 0.04));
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

    [Theory]
    [InlineData("dpmpp-2m")]
    [InlineData("dpmpp-3m")]
    [InlineData("rmd-multistep")]
    [InlineData("ddim")]
    [InlineData("ddpm")]
    public void On_the_sde_a_gaussian_keeps_its_variance_as_the_steps_shrink(string solver)
    {
        double Error(int steps)
        {
            var plan = Plans.SamplerOf($"'solver': '{solver}', 'eta': 1, 'steps': {steps}").Plan;
            var variance = Enumerable.Range(0, 8).Average(seed => VarianceRecursion.Of(plan, [0.25], (ulong)seed)[0]);
            return Math.Abs((variance / 0.25) - 1);
        }

        Assert.InRange(Error(1024), 0, 0.02);
        Assert.InRange(Error(256), 3 * Error(1024), Error(64) / 3);
    }
}
