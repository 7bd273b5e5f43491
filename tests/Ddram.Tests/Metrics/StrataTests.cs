using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

/// <summary>Error bars and extrapolation where each class has a fixed number of samples.</summary>
public sealed class StrataTests(ITestOutputHelper output)
{
    private static readonly GaussianLaw Reference = new(0);
    private static readonly GaussianLaw TooWide = new(0.2);

    [Fact]
    public void Only_the_spread_within_each_stratum_counts() =>
        Assert.Equal(Math.Sqrt(8) / 4, Uncertainty.StandardError([1, 101, 3, 103], [7, 0, 7, 0]), 1e-12);

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0, 1, 2)]
    public void One_stratum_or_one_for_each_sample_gives_the_usual_error(params int[] strata) =>
        Assert.Equal(Uncertainty.StandardError([1, 4, 9]), Uncertainty.StandardError([1, 4, 9], strata), 1e-12);

    [Fact]
    public void Strata_for_another_number_of_rows_are_refused()
    {
        Assert.Throws<ArgumentException>(() => Uncertainty.StandardError([1, 2, 3], [0, 1]));
        Assert.Throws<ArgumentException>(() => new FrechetEstimator(Reference.ToStatistics(), 3, [0, 1]));
    }

    [Theory]
    [InlineData(20, 25)]
    [InlineData(200, 5)]
    [InlineData(250, 2)]
    public void The_stated_error_is_near_the_true_spread_and_extrapolation_removes_most_bias(int classes, int each)
    {
        var spread = new Calibration(classes * each, classes).SpreadOf(TooWide, Reference);

        output.WriteLine($"{spread}");
        Assert.InRange(spread.ErrorRatio, 0.85, 1.2);
        Assert.InRange(Math.Abs(spread.Extrapolated.Bias), 0, spread.Raw.Bias / 3);
    }

    [Fact]
    public void Ignoring_the_strata_overstates_the_error_and_extrapolates_too_far()
    {
        var spread = new Calibration(500, classes: 20) { KnowsStrata = false }.SpreadOf(TooWide, Reference);

        output.WriteLine($"{spread}");
        Assert.InRange(spread.ErrorRatio, 1.2, 2);
        Assert.InRange(spread.Extrapolated.Bias, double.MinValue, -spread.Raw.Bias / 3);
    }

    [Fact]
    public void One_sample_of_each_class_gives_a_cautious_error_and_no_extrapolation()
    {
        var spread = new Calibration(1000, classes: 1000).SpreadOf(TooWide, Reference);

        output.WriteLine($"{spread}");
        Assert.InRange(spread.ErrorRatio, 1, 1.6);
        Assert.Equal(double.NaN, spread.Extrapolated.Bias);
    }

    [Theory]
    [InlineData(20, 25)]
    [InlineData(250, 2)]
    public void The_paired_interval_covers_the_true_difference_about_as_often_as_it_claims(int classes, int each)
    {
        var coverage = new Calibration(classes * each, classes).Coverage(TooWide, new(0.22), correlation: 0.95);

        output.WriteLine($"coverage, raw and extrapolated: {coverage}");
        Assert.InRange(coverage.Extrapolated, 0.91, 0.99);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Fifty_samples_of_each_of_a_thousand_classes_are_calibrated()
    {
        var calibration = new Calibration(50_000, classes: 1000);

        var spread = calibration.SpreadOf(TooWide, Reference);
        var coverage = calibration.Coverage(TooWide, new(0.22), correlation: 0.95);

        output.WriteLine($"{spread}; coverage, raw and extrapolated: {coverage}");
        Assert.InRange(spread.ErrorRatio, 0.85, 1.15);
        Assert.InRange(coverage.Extrapolated, 0.91, 0.99);
    }
}
