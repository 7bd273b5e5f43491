namespace Ddram.Sampling.Theory;

/// <summary>
/// A symmetric law on the line, as the mean of |x| in each of 16 equally likely bands. W₂ is the L² distance between
/// quantile functions, and averaging those over bands can only shrink it. So the distance between two profiles is a
/// lower bound on W₂ that sees shape as well as width.
/// </summary>
internal static class QuantileProfile
{
    private const int Bands = 16;

    // A law is put on a grid with this many points within the narrowest normal's deviation.
    private const double PointsPerDeviation = 40;

    // The grid ends this many deviations past the last normal.
    private const double Reach = 7;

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
        var end = parts.Max(part => Math.Abs(part.Mean) + (Reach * part.Std));
        double Density(double x) =>
            parts.Sum(part => part.Weight / part.Std * Math.Exp(-0.5 * Math.Pow((x - part.Mean) / part.Std, 2)));

        double[] grid = [.. Enumerable.Range(0, (int)(end / step)).Select(point => (point + 0.5) * step)];
        var densities = Array.ConvertAll(grid, Density);
        var total = densities.Sum();
        return Of(grid.Zip(densities, (x, density) => (x, density / total)));
    }

    public static double Distance(double[] first, double[] second) =>
        Math.Sqrt(first.Zip(second, (a, b) => (a - b) * (a - b)).Average());

    /// <param name="atoms">In rising order, with masses that sum to 1.</param>
    private static double[] Of(IEnumerable<(double X, double Mass)> atoms)
    {
        var means = new double[Bands];
        var from = 0.0;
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
