using Ddram.Metrics.Pairs;

namespace Ddram.Metrics;

/// <summary>Scores from the open ball around each row that reaches its fifth neighbour in its own set (Naeem et al., 2020).</summary>
public sealed class Prdc
{
    /// <summary>Which neighbour a ball reaches.</summary>
    internal const int Neighbours = 5;

    private Prdc(double precision, double recall, double density, double coverage) =>
        (Precision, Recall, Density, Coverage) = (precision, recall, density, coverage);

    /// <summary>The share of samples in some ball of the reference.</summary>
    public double Precision { get; }

    /// <summary>The share of the reference in some ball of the samples.</summary>
    public double Recall { get; }

    /// <summary>The mean number of the reference's balls that hold a sample, over five.</summary>
    public double Density { get; }

    /// <summary>The share of the reference's balls that hold some sample.</summary>
    public double Coverage { get; }

    /// <summary>Compares every pair of rows, in memory that grows only with their number. Each side needs more than five rows.</summary>
    public static Prdc Of(
        ReadOnlyMemory<float> samples,
        ReadOnlyMemory<float> reference,
        int width,
        CancellationToken cancellation = default
    )
    {
        FeatureSet made = FeatureSet.Of(samples, width, Neighbours + 1, nameof(samples)),
            real = FeatureSet.Of(reference, width, Neighbours + 1, nameof(reference));
        double[] madeNorms = made.SquaredNorms(),
            realNorms = real.SquaredNorms();
        double[] madeRadii = SquaredRadii(made, madeNorms, cancellation),
            realRadii = SquaredRadii(real, realNorms, cancellation);
        bool[] recalled = new bool[real.Count],
            covered = new bool[real.Count];
        var balls = new int[made.Count];
        InnerProducts.Between(made, real, Count, cancellation);
        return new Prdc(
            balls.Average(count => count > 0 ? 1.0 : 0),
            Share(recalled),
            balls.Average() / Neighbours,
            Share(covered)
        );

        void Count(int row, int column, Span<double> products)
        {
            double norm = madeNorms[row],
                radius = madeRadii[row];
            foreach (var product in products)
            {
                var distance = SquaredDistance(norm, realNorms[column], product);
                if (distance < realRadii[column])
                {
                    balls[row]++;
                    covered[column] = true;
                }

                recalled[column++] |= distance < radius;
            }
        }

        static double Share(bool[] flags) => flags.Average(flag => flag ? 1.0 : 0);
    }

    private static double[] SquaredRadii(FeatureSet set, double[] norms, CancellationToken cancellation)
    {
        // Each row's least distances so far, the largest first.
        var nearest = new double[set.Count * Neighbours];
        Array.Fill(nearest, double.PositiveInfinity);
        InnerProducts.Within(set, Offer, cancellation);
        return [.. nearest.Where((_, i) => i % Neighbours == 0)];

        void Offer(int row, int column, Span<double> products)
        {
            var own = nearest.AsSpan(row * Neighbours, Neighbours);
            foreach (var product in products)
            {
                var distance = SquaredDistance(norms[row], norms[column], product);
                KeepIfNearer(own, distance);
                KeepIfNearer(nearest.AsSpan(column++ * Neighbours, Neighbours), distance);
            }
        }
    }

    private static void KeepIfNearer(Span<double> nearest, double distance)
    {
        if (distance < nearest[0])
        {
            var i = 0;
            for (; i + 1 < nearest.Length && nearest[i + 1] > distance; i++)
            {
                nearest[i] = nearest[i + 1];
            }

            nearest[i] = distance;
        }
    }

    // The same bits whichever row comes first, so a copy of the neighbour that sets a radius lies exactly on the ball's edge.
    private static double SquaredDistance(double firstNorm, double secondNorm, double product) =>
        firstNorm + secondNorm - (2 * product);
}
