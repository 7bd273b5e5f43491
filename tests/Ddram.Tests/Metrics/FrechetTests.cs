using Ddram.Metrics;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Metrics;

public sealed class FrechetTests
{
    [Theory]
    [InlineData("frechet", int.MaxValue, int.MaxValue)]
    [InlineData("frechetOfFirst20Generated", 20, int.MaxValue)]
    [InlineData("frechetOfFirst20OfEach", 20, 20)]
    public void Features_give_the_expected_distance_in_both_directions(string key, int generatedRows, int referenceRows)
    {
        Statistics generated = OfFeatures("generated.npy", generatedRows),
            reference = OfFeatures("reference.npy", referenceRows);

        Assert.Equal(1, Frechet.Distance(generated, reference) / Features.Expected(key), 1e-6);
        Assert.Equal(1, Frechet.Distance(reference, generated) / Features.Expected(key), 1e-6);
    }

    [Fact]
    public void The_reference_is_at_no_distance_from_itself() =>
        Assert.Equal(
            Features.Expected("frechetOfReferenceWithItself"),
            Frechet.Distance(OfFeatures("reference.npy"), OfFile("reference-stats.npz")),
            1e-6
        );

    [Theory]
    [InlineData("reference-stats.npz", 1e-6)]
    [InlineData("reference-stats-deflated-float32.npz", 1e-4)]
    [InlineData("reference-stats-edm2.pkl", 1e-6)]
    public void Statistics_files_give_the_expected_distance(string reference, double tolerance) =>
        Assert.Equal(
            1,
            Frechet.Distance(OfFile("generated-stats.npz"), OfFile(reference)) / Features.Expected("frechet"),
            tolerance
        );

    [Fact]
    public void A_reference_without_spread_leaves_the_means_and_the_samples_trace() =>
        Assert.Equal(25 + 3, Frechet.Distance(new([3, 4], [1, 0.5, 0.5, 2]), new([0, 0], [0, 0, 0, 0])), 1e-12);

    [Fact]
    public void Statistics_of_different_widths_are_refused() =>
        Assert.Contains(
            "has 2",
            Assert.Throws<ArgumentException>(() => Frechet.Distance(new([0], [1]), new([0, 0], [1, 0, 0, 1]))).Message
        );

    private static Statistics OfFeatures(string name, int rows = int.MaxValue) =>
        Features.StatisticsOf(Features.Read(name, rows), Features.Width);

    private static Statistics OfFile(string name)
    {
        using var set = TestImages.OpenData($"metrics/{name}");
        var file = set.ReadStatistics(width: 64)!;
        return new Statistics(file.Mean, file.Covariance);
    }
}
