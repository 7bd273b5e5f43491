namespace Ddram.Sampling.Theory;

/// <summary>
/// A symmetric law on the line, as the mean of |x| in each of 16 equally likely bands. W₂ is the L² distance between quantile functions,
/// and averaging those over bands can only shrink it. So the distance between two profiles is a lower bound on W₂ that sees shape as well as width.
/// </summary>
internal static class QuantileProfile
{
    private const int Bands = 16;

    // A grid's points within the narrowest normal's deviation, and how many deviations it reaches past each normal.
    private const double PointsPerDeviation = 40,
        Reach = 7;

    public static double[] OfSamples(IEnumerable<float> samples)
    {
        float[] sizes = [.. samples.Select(Math.Abs)];
        Array.Sort(sizes);
        return Of(sizes.Select(size => ((double)size, 1.0 / sizes.Length)));
    }

    /// <summary>Of a mixture of normals, with noise of the deviation <paramref name="sigma"/> added.</summary>
    public static double[] OfLaw(IEnumerable<(double Weight, double Mean, double Std)> law, double sigma)
    {
        var parts = law.Select(part => part with { Std = double.Hypot(part.Std, sigma) }).ToArray();
        var step = parts.Min(part => part.Std) / PointsPerDeviation;
        var grid = Enumerable
            .Range(0, (int)(parts.Max(part => Math.Abs(part.Mean) + (Reach * part.Std)) / step))
            .Select(point => (point + 0.5) * step)
            .Select(x =>
                (
                    X: x,
                    Density: parts.Sum(part =>
                        part.Weight / part.Std * Math.Exp(-0.5 * Math.Pow((x - part.Mean) / part.Std, 2))
                    )
                )
            )
            .ToArray();
        var total = grid.Sum(point => point.Density);
        return Of(grid.Select(point => (point.X, point.Density / total)));
    }

    public static double Distance(double[] first, double[] second) =>
        Math.Sqrt(first.Zip(second, (a, b) => (a - b) * (a - b)).Average());

    /// <param name="atoms">In rising order, with masses that sum to 1.</param>
    private static double[] Of(IEnumerable<(double X, double Mass)> atoms)
    {
        var (means, from) = (new double[Bands], 0.0);
        foreach (var (x, mass) in atoms)
        {
            // Measured in bands. An atom that straddles an edge is shared out.
            var to = from + (mass * Bands);
            for (var band = (int)from; band < to && band < Bands; band++)
            {
                means[band] += x * (Math.Min(to, band + 1) - Math.Max(from, band));
            }

            from = to;
        }

        return means;
    }
}
