using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

public sealed class UncertaintyTests(ITestOutputHelper output)
{
    private const int Repeats = 200,
        Width = 16;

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
        Law law = new(gap, rank),
            reference = new(0, referenceRank);
        var (random, statistics, truth) = (new Random(1), reference.ToStatistics(), law.DistanceTo(reference));

        var runs = Enumerable
            .Range(0, Repeats)
            .Select(_ => Score(law.Sample(Features.Normals(random, count * Width)), statistics))
            .ToArray();

        var mean = runs.Average(run => run.Fit.Distance);
        var ratio =
            runs.Average(run => Uncertainty.StandardError(run.Influence))
            / Math.Sqrt(runs.Sum(run => Math.Pow(run.Fit.Distance - mean, 2)) / (Repeats - 1));
        double rawBias = mean - truth,
            bias = runs.Average(run => run.Fit.Extrapolated!.Value) - truth;
        double rawMiss = runs.Average(run => Math.Abs(run.Fit.Distance - truth)),
            miss = runs.Average(run => Math.Abs(run.Fit.Extrapolated!.Value - truth));
        output.WriteLine(
            $"truth {truth:0.000}, stated / true error {ratio:0.00}, bias {rawBias:0.000} to {bias:0.000}, mean miss {rawMiss:0.000} to {miss:0.000}"
        );
        Assert.InRange(ratio, 0.8, 1.5);
        Assert.InRange(Math.Abs(bias), 0, rawBias / 3);
        Assert.InRange(miss, 0, rawMiss);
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
        var (raw, extrapolated) = Coverage(new(0.2, rank), new(secondGap, rank), correlation, count: 1000);

        // 95% of 200 has a standard deviation of 1.5 points.
        Assert.All([raw, extrapolated], coverage => Assert.InRange(coverage, 0.91, 0.99));
    }

    [Fact]
    public void Runs_with_unlike_biases_are_covered_only_around_the_extrapolated_difference()
    {
        var (raw, extrapolated) = Coverage(new(0.2, Width), new(-0.2, Width), correlation: 0.95, count: 100);

        Assert.InRange(raw, 0, 0.9);
        Assert.InRange(extrapolated, 0.91, 0.99);
    }

    private static (FrechetFit Fit, double[] Influence) Score(float[] rows, Statistics reference)
    {
        var fit = Features.Fit(rows, reference);
        return (fit, Features.Influence(fit, rows, Width));
    }

    /// <summary>How often the interval holds the truth, around the difference of the raw distances and of the extrapolated ones.</summary>
    private (double Raw, double Extrapolated) Coverage(Law first, Law second, double correlation, int count)
    {
        var reference = new Law(0, Width);
        var (random, statistics, truth) = (
            new Random(2),
            reference.ToStatistics(),
            first.DistanceTo(reference) - second.DistanceTo(reference)
        );
        var hits = Enumerable
            .Range(0, Repeats)
            .Select(_ =>
            {
                var noise = Features.Normals(random, count * Width);
                float[] related =
                [
                    .. noise.Zip(Features.Normals(random, noise.Length), (shared, own) =>
                        (float)((correlation * shared) + (Math.Sqrt(1 - (correlation * correlation)) * own))
                    ),
                ];
                var (one, other) = (Score(first.Sample(noise), statistics), Score(second.Sample(related), statistics));
                int Hit(double difference) =>
                    Uncertainty.Interval(difference, one.Influence, other.Influence) is var (low, high)
                    && low <= truth
                    && truth <= high
                        ? 1
                        : 0;
                return (
                    Raw: Hit(one.Fit.Distance - other.Fit.Distance),
                    Extrapolated: Hit(one.Fit.Extrapolated!.Value - other.Fit.Extrapolated!.Value)
                );
            })
            .ToArray();

        var coverage = (hits.Average(hit => hit.Raw), hits.Average(hit => hit.Extrapolated));
        output.WriteLine($"true difference {truth:0.000}, coverage raw and extrapolated {coverage}");
        return coverage;
    }

    /// <summary>
    /// A Gaussian with mean gap/2 and deviation (1 + gap)/√(1 + i/4) along axis i, or none from the rank on.
    /// The axes are reflected, x − 2·mean(x), so that no covariance is diagonal.
    /// </summary>
    private sealed class Law(double gap, int rank)
    {
        private readonly double _mean = gap / 2;
        private readonly double[] _deviations =
        [
            .. Enumerable.Range(0, Width).Select(i => i < rank ? (1 + gap) / Math.Sqrt(1 + (i / 4.0)) : 0),
        ];

        public double DistanceTo(Law other) =>
            (Width * Math.Pow(_mean - other._mean, 2))
            + _deviations.Zip(other._deviations, (a, b) => (a - b) * (a - b)).Sum();

        public Statistics ToStatistics() =>
            new(
                [.. Enumerable.Repeat(-_mean, Width)],
                [
                    .. Enumerable
                        .Range(0, Width * Width)
                        .Select(i =>
                            _deviations
                                .Select(
                                    (deviation, k) =>
                                        deviation * deviation * Reflection(i / Width, k) * Reflection(i % Width, k)
                                )
                                .Sum()
                        ),
                ]
            );

        public float[] Sample(float[] noise) =>
            [
                .. noise
                    .Chunk(Width)
                    .SelectMany(row =>
                    {
                        double[] along = [.. row.Zip(_deviations, (z, deviation) => _mean + (z * deviation))];
                        var shift = 2 * along.Average();
                        return along.Select(value => (float)(value - shift));
                    }),
            ];

        private static double Reflection(int row, int column) => (row == column ? 1 : 0) - (2.0 / Width);
    }
}
