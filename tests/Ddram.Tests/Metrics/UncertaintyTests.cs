using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

public sealed class UncertaintyTests(ITestOutputHelper output)
{
    [Fact]
    public void The_error_divides_by_one_less_than_the_count_and_pairing_cancels_what_two_runs_share()
    {
        Assert.Equal(1, Uncertainty.StandardError([1, 3]), 1e-12);
        var (low, high) = Uncertainty.Interval(5, [101, -97], [100, -100]);
        Close.Equal([5 - 1.96, 5 + 1.96], [low, high], 1e-4);
    }

    [Fact]
    public void One_sample_and_runs_of_different_lengths_are_refused()
    {
        Assert.Throws<ArgumentException>(() => Uncertainty.StandardError([1]));
        Assert.Contains(
            "2 and 3",
            Assert.Throws<ArgumentException>(() => Uncertainty.Interval(0, [1, 2], [1, 2, 3])).Message
        );
    }

    [Theory]
    [InlineData(500, 0.2, 16, 16)]
    [InlineData(500, 0.05, 16, 16)]
    [InlineData(500, 0, 16, 16)]
    [InlineData(500, 0.2, 10, 16)]
    [InlineData(500, 0.2, 16, 10)]
    [InlineData(500, 0.2, 10, 10)]
    [InlineData(40, 0.2, 16, 16)]
    public void The_stated_error_is_near_the_true_spread_and_extrapolation_comes_nearer_the_truth(
        int count,
        double gap,
        int rank,
        int referenceRank
    )
    {
        var spread = new Calibration(count).SpreadOf(new GaussianLaw(gap, rank), new GaussianLaw(0, referenceRank));

        output.WriteLine($"{spread}");
        Assert.InRange(spread.ErrorRatio, 0.8, 1.5);
        Assert.InRange(Math.Abs(spread.Extrapolated.Bias), 0, spread.Raw.Bias / 3);
        Assert.InRange(spread.Extrapolated.Miss, 0, spread.Raw.Miss);
    }

    [Theory]
    [InlineData(0.22, 0.95, 16)]
    [InlineData(0.2, 0.95, 16)]
    [InlineData(0.3, 0, 16)]
    [InlineData(0.22, 0.95, 10)]
    public void The_paired_interval_covers_the_true_difference_about_as_often_as_it_claims(
        double secondGap,
        double correlation,
        int rank
    )
    {
        var (raw, extrapolated) = new Calibration(count: 1000).Coverage(
            new(0.2, rank),
            new(secondGap, rank),
            correlation
        );

        output.WriteLine($"coverage: raw {raw}, extrapolated {extrapolated}");

        // 95% of 200 has a standard deviation of 1.5 points.
        Assert.All([raw, extrapolated], coverage => Assert.InRange(coverage, 0.91, 0.99));
    }

    [Fact]
    public void Runs_with_unlike_biases_are_covered_only_around_the_extrapolated_difference()
    {
        var (raw, extrapolated) = new Calibration(count: 100).Coverage(new(0.2), new(-0.2), correlation: 0.95);

        output.WriteLine($"coverage: raw {raw}, extrapolated {extrapolated}");
        Assert.InRange(raw, 0, 0.9);
        Assert.InRange(extrapolated, 0.91, 0.99);
    }
}
