using Ddram.Metrics.Pairs;

namespace Ddram.Metrics;

/// <summary>
/// Scores from the open ball around each row that reaches its fifth neighbour in its own set (Naeem et al., 2020).
/// </summary>
public sealed class Prdc
{
    private Prdc(double precision, double recall, double density, double coverage)
    {
        Precision = precision;
        Recall = recall;
        Density = density;
        Coverage = coverage;
    }

    /// <summary>The share of samples in some ball of the reference.</summary>
    public double Precision { get; }

    /// <summary>The share of the reference in some ball of the samples.</summary>
    public double Recall { get; }

    /// <summary>The mean number of the reference's balls that hold a sample, over five.</summary>
    public double Density { get; }

    /// <summary>The share of the reference's balls that hold some sample.</summary>
    public double Coverage { get; }

    /// <summary>
    /// Compares every pair of rows, in memory that grows only with their number. Each side needs more than five rows.
    /// </summary>
    public static Prdc Of(
        ReadOnlyMemory<float> samples,
        ReadOnlyMemory<float> reference,
        int width,
        CancellationToken cancellation = default
    ) => Of(samples, reference, width, BallRule.Usual, cancellation);

    internal static Prdc Of(
        ReadOnlyMemory<float> samples,
        ReadOnlyMemory<float> reference,
        int width,
        BallRule rule,
        CancellationToken cancellation
    )
    {
        var made = FeatureSet.Of(samples, width, rule.FewestRows, nameof(samples));
        var real = FeatureSet.Of(reference, width, rule.FewestRows, nameof(reference));
        var madeNorms = made.SquaredNorms();
        var realNorms = real.SquaredNorms();
        var madeRadii = SquaredRadii(made, madeNorms, rule.Neighbours, cancellation);
        var realRadii = SquaredRadii(real, realNorms, rule.Neighbours, cancellation);

        var ballsHoldingSample = new int[made.Count];
        var isRecalled = new bool[real.Count];
        var isCovered = new bool[real.Count];
        InnerProducts.Between(made, real, CountPairs, cancellation);
        return new Prdc(
            precision: ballsHoldingSample.Average(count => count > 0 ? 1.0 : 0),
            recall: Share(isRecalled),
            density: ballsHoldingSample.Average() / rule.Neighbours,
            coverage: Share(isCovered)
        );

        void CountPairs(int row, int firstColumn, Span<double> products)
        {
            var norm = madeNorms[row];
            var radius = madeRadii[row];
            for (var i = 0; i < products.Length; i++)
            {
                var column = firstColumn + i;
                var distance = SquaredDistance(norm, realNorms[column], products[i]);
                if (rule.Holds(distance, realRadii[column]))
                {
                    ballsHoldingSample[row]++;
                    isCovered[column] = true;
                }

                isRecalled[column] |= rule.Holds(distance, radius);
            }
        }
    }

    private static double Share(bool[] flags) => flags.Average(flag => flag ? 1.0 : 0);

    private static double[] SquaredRadii(FeatureSet set, double[] norms, int neighbours, CancellationToken cancellation)
    {
        // Each row's least distances so far, the largest first. That one ends as the radius.
        var nearest = new double[set.Count * neighbours];
        Array.Fill(nearest, double.PositiveInfinity);
        InnerProducts.Within(set, OfferPairs, cancellation);
        return [.. nearest.Where((_, i) => i % neighbours == 0)];

        void OfferPairs(int row, int firstColumn, Span<double> products)
        {
            var nearestToRow = nearest.AsSpan(row * neighbours, neighbours);
            for (var i = 0; i < products.Length; i++)
            {
                var column = firstColumn + i;
                var distance = SquaredDistance(norms[row], norms[column], products[i]);
                KeepIfNearer(nearestToRow, distance);
                KeepIfNearer(nearest.AsSpan(column * neighbours, neighbours), distance);
            }
        }
    }

    /// <summary>
    /// Puts the distance in its place in a list that runs from large to small, and drops the largest.
    /// </summary>
    private static void KeepIfNearer(Span<double> nearest, double distance)
    {
        if (distance >= nearest[0])
        {
            return;
        }

        var place = 0;
        while (place + 1 < nearest.Length && nearest[place + 1] > distance)
        {
            nearest[place] = nearest[place + 1];
            place++;
        }

        nearest[place] = distance;
    }

    // This gives the same bits whichever row comes first, so a copy of the neighbour that sets a radius lies exactly on
    // the ball's edge.
    private static double SquaredDistance(double firstNorm, double secondNorm, double product) =>
        firstNorm + secondNorm - (2 * product);
}
