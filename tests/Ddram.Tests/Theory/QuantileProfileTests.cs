using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;

namespace Ddram.Tests.Theory;

public sealed class QuantileProfileTests
{
    private static readonly double[] Box = QuantileProfile.OfLaw(
        ExampleTargets.All["box"](1).Marginal(0),
        sigma: 0.004
    );

    [Fact]
    public void A_law_and_its_samples_have_the_bands_that_follow_from_its_quantiles()
    {
        double[] centres = [.. Enumerable.Range(0, 16).Select(band => (band + 0.5) / 16)];

        Assert.InRange(QuantileProfile.Distance(centres, Box), 0, 1e-4);
        Assert.InRange(
            QuantileProfile.Distance(
                centres,
                QuantileProfile.OfSamples(Enumerable.Range(-1001, 2002).Select(i => (i + 0.5f) / 1001))
            ),
            0,
            1e-4
        );
    }

    [Fact]
    public void Between_two_normals_it_is_just_below_W2() =>
        Assert.InRange(
            QuantileProfile.Distance(
                QuantileProfile.OfLaw([(1, 0, 0.6)], sigma: 0.8),
                QuantileProfile.OfLaw([(5, 0, 1.5)], sigma: 0)
            ),
            0.495,
            0.5
        );

    // W₂² between a uniform law and the normal of its variance is 2 − 2·√(3/π) of that variance.
    [Fact]
    public void It_tells_apart_two_shapes_of_one_variance() =>
        Assert.InRange(
            QuantileProfile.Distance(Box, QuantileProfile.OfLaw([(1, 0, Math.Sqrt(1 / 3.0))], sigma: 0))
                / Math.Sqrt((2 - (2 * Math.Sqrt(3 / Math.PI))) / 3),
            0.9,
            1
        );
}
