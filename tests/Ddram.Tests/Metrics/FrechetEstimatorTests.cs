using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

public sealed class FrechetEstimatorTests
{
    private const int Width = Features.Width;

    private readonly Statistics _reference = Features.StatisticsOf(Features.Read("reference.npy"), Width);

    [Theory]
    [InlineData("frechet", 500)]
    [InlineData("frechetOfFirst20Generated", 20)]
    public void The_distance_is_the_expected_one(string key, int count) =>
        Assert.Equal(
            1,
            Features.Fit(Features.Read("generated.npy", count), _reference).Distance / Features.Expected(key),
            1e-6
        );

    [Theory]
    [InlineData(2, false, false)]
    [InlineData(64, false, false)]
    [InlineData(65, true, false)]
    [InlineData(129, true, false)]
    [InlineData(130, true, true)]
    [InlineData(131, true, true)]
    public void Too_few_samples_give_the_plain_distance_with_no_error_or_no_extrapolation(
        int count,
        bool hasInfluence,
        bool hasExtrapolation
    )
    {
        var rows = Features.Read("generated.npy", count);

        var fit = Features.Fit(rows, _reference);

        Assert.Equal((hasInfluence, hasExtrapolation), (fit.HasInfluence, fit.Extrapolated.HasValue));
        Assert.Equal(Frechet.Distance(Features.StatisticsOf(rows, Width), _reference), fit.Distance, 1e-7);
    }

    [Fact]
    public void Batching_changes_no_bit()
    {
        var rows = Features.Read("generated.npy");
        var estimator = new FrechetEstimator(_reference, 500);

        foreach (var part in rows.Chunk(7 * Width))
        {
            estimator.Add(part);
        }

        FrechetFit whole = Features.Fit(rows, _reference),
            batched = estimator.Finish();
        Assert.Equal((whole.Distance, whole.Extrapolated), (batched.Distance, batched.Extrapolated));
        Assert.Equal(
            Features.Influence(whole, rows, Width),
            rows.Chunk(7 * Width).SelectMany(part => Features.Influence(batched, part, Width))
        );
    }

    [Theory]
    [InlineData(500, 600)]
    [InlineData(500, 20)]
    [InlineData(70, 600)]
    public void The_influence_is_the_slope_of_the_distance_when_covariances_are_singular(
        int count,
        int referenceCount
    ) =>
        AssertSlopes(
            Features.Read("generated.npy", count),
            Features.StatisticsOf(Features.Read("reference.npy", referenceCount), Width)
        );

    [Fact]
    public void The_influence_is_the_slope_of_the_distance_when_rows_are_wider_than_one_pass_of_the_product()
    {
        var random = new Random(1);

        AssertSlopes(
            Features.Normals(random, 700 * 270),
            Features.StatisticsOf(Features.Normals(random, 400 * 270), 270)
        );
    }

    [Fact]
    public void A_reference_without_spread_leaves_the_influence_of_the_mean_and_the_trace() =>
        Close.Equal([-3, 0, 5], Features.Influence(Features.Fit([1, 2, 3], new([0], [0])), [1, 2, 3], 1), 1e-12);

    [Fact]
    public void Samples_that_are_all_alike_have_no_error()
    {
        float[] rows = [.. Enumerable.Repeat(3f, 20)];

        var fit = Features.Fit(rows, new([0, 0], [1, 0, 0, 1]));

        Close.Equal(
            [20, 20, 0],
            [fit.Distance, fit.Extrapolated!.Value, Uncertainty.StandardError(Features.Influence(fit, rows, 2))],
            1e-12
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public void Classes_that_alternate_or_are_sorted_do_not_mislead_the_extrapolation(int run)
    {
        float[] rows =
        [
            .. Features.Normals(new Random(1), 2000).Select((noise, i) => noise + (i / run % 2 == 0 ? 3 : -3)),
        ];

        var fit = Features.Fit(rows, new([2], [10]));

        Assert.Equal(fit.Distance, fit.Extrapolated!.Value, 0.05);
    }

    [Fact]
    public void Rows_that_do_not_fit_what_was_announced_are_refused()
    {
        var estimator = new FrechetEstimator(new([0, 0], [1, 0, 0, 1]), 2);
        estimator.Add([1, 2]);

        Assert.Throws<ArgumentException>(() => estimator.Add([1]));
        Assert.Contains("would make 3", Assert.Throws<ArgumentException>(() => estimator.Add([1, 2, 3, 4])).Message);
        Assert.Contains("only 1", Assert.Throws<InvalidOperationException>(estimator.Finish).Message);
        estimator.Add([3, 5]);
        Assert.Throws<InvalidOperationException>(() => estimator.Finish().Influence([1, 2], new double[1]));
        Assert.Throws<ArgumentException>(() => Features.Fit([1, 2, 3], new([0], [1])).Influence([1, 2], new double[1]));
    }

    // φ(x) is the distance's slope along μ + t·y and Σ + t·y·yᵀ, where y = x − μ.
    private static void AssertSlopes(float[] rows, Statistics reference)
    {
        const double Step = 1e-5;
        var width = reference.Mean.Length;
        var samples = Features.StatisticsOf(rows, width);
        var mean = samples.Mean.ToArray();
        var covariance = samples.Covariance.ToArray();
        var influence = Features.Influence(Features.Fit(rows, reference), rows, width);
        foreach (var row in new[] { 0, 1, influence.Length - 1 })
        {
            double[] y = [.. mean.Select((centre, i) => rows[(row * width) + i] - centre)];
            var slope = (DistanceMovedAlong(y, Step) - DistanceMovedAlong(y, -Step)) / (2 * Step);
            Assert.Equal(slope, influence[row], 1e-3);
        }

        double DistanceMovedAlong(double[] y, double t)
        {
            var movedMean = mean.Zip(y, (centre, gap) => centre + (t * gap));
            var movedCovariance = covariance.Select((entry, i) => entry + (t * y[i / width] * y[i % width]));
            return Frechet.Distance(new Statistics([.. movedMean], [.. movedCovariance]), reference);
        }
    }
}
