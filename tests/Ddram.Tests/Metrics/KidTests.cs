using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

public sealed class KidTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void Sets_that_fill_one_subset_give_the_expected_discrepancy_and_no_spread()
    {
        var (mean, std) = Kid.Of(
            Features.Read("generated.npy", 500),
            Features.Read("reference.npy", 500),
            Features.Width,
            Token
        );

        Assert.Equal(1, mean / Features.Expected("mmd2OfFirst500OfEach"), 1e-6);
        Assert.Equal(0, std);
    }

    [Fact]
    public void Subsets_come_from_all_the_rows_and_are_the_same_every_time()
    {
        // Against zeros, the discrepancy is 7 times the share of pairs that are both ones: a quarter, less a little.
        float[] samples = [.. Enumerable.Range(0, 3000).Select(i => i < 1500 ? 0f : 1)],
            reference = new float[200];

        var kid = Kid.Of(samples, reference, 1, Token);

        Assert.Equal(7.0 / 4, kid.Mean, 0.08);
        Assert.Equal(7 * Math.Sqrt(0.25 / 200), kid.Std, 0.06);
        Assert.Equal(kid, Kid.Of(samples, reference, 1, Token));
    }

    [Fact]
    public void One_row_part_of_a_row_and_a_nan_are_refused()
    {
        float[] good = [1, 2, 3, 4];

        Assert.Contains(
            "2 rows of the reference",
            Assert.Throws<ArgumentException>(() => Kid.Of(good, good.AsMemory(2), 2, Token)).Message
        );
        Assert.Contains("whole number", Assert.Throws<ArgumentException>(() => Kid.Of(good, good, 3, Token)).Message);
        Assert.Contains(
            "not finite",
            Assert.Throws<ArgumentException>(() => Kid.Of(new[] { 1, float.NaN }, good, 1, Token)).Message
        );
    }

    [Fact]
    public void It_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() =>
            Kid.Of(new float[9], new float[9], 1, new CancellationToken(canceled: true))
        );
}
