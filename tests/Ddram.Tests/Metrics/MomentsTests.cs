using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

public sealed class MomentsTests
{
    private const int Width = 5;

    [Theory]
    [InlineData(2, 1)]
    [InlineData(512, 100)]
    [InlineData(700, 257)]
    public void Batching_changes_no_bit_and_a_large_mean_costs_no_accuracy(int count, int batch)
    {
        var random = new Random(1);
        float[] values = [.. Enumerable.Range(0, count * Width).Select(_ => 1e6f + (10 * random.NextSingle()))];
        var rows = values.Chunk(Width).ToArray();
        double[] mean = [.. Enumerable.Range(0, Width).Select(i => rows.Average(row => (double)row[i]))];
        Moments whole = new(Width),
            batched = new(Width);

        whole.Add(values);
        foreach (var part in values.Chunk(batch * Width))
        {
            batched.Add(part);
        }

        Assert.Equal(whole.ToStatistics().Covariance.ToArray(), batched.ToStatistics().Covariance.ToArray());
        Close.Equal(mean, batched.ToStatistics().Mean.ToArray(), 1e-8);
        Close.Equal(
            mean.SelectMany(
                (a, i) => mean.Select((b, j) => rows.Sum(row => (row[i] - a) * (row[j] - b)) / (count - 1))
            ),
            batched.ToStatistics().Covariance.ToArray(),
            1e-10
        );
    }

    [Fact]
    public void Part_of_a_row_too_few_rows_and_a_nan_are_refused()
    {
        var moments = new Moments(2);
        moments.Add([1, 2]);

        Assert.Throws<ArgumentException>(() => moments.Add([1, 2, 3]));
        Assert.Throws<InvalidOperationException>(moments.ToStatistics);
        moments.Add([float.NaN, 0]);
        Assert.Throws<ArgumentException>(moments.ToStatistics);
    }
}
