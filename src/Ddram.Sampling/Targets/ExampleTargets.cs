namespace Ddram.Sampling.Targets;

/// <summary>An instance of each kind of target that the paper gives as an example, in any dimension.</summary>
internal static class ExampleTargets
{
    public const int MaxDimension = 1 << 16;

    /// <summary>Where a density has no end, it is cut at a radius past which less than 1e-13 of it lies.</summary>
    public static OrderedDictionary<string, Func<int, Target>> All { get; } =
        new()
        {
            ["gaussian"] = d => new GaussianMixture(
                [1],
                [new double[d]],
                [Array.ConvertAll(GaussianVariances(d), Math.Sqrt)]
            ),
            ["box"] = d => new ProductTarget(d, radius: 1),
            ["lipschitz"] = d => new ProductTarget(d, radius: 8.5, linear: 1, square: -0.5),
            ["concave"] = d => new ProductTarget(d, radius: 1, square: 0.5),
            ["mixture"] = d => AlongFirstAxis(d, offset: 2, std: 1),
            ["double-well"] = d => new ProductTarget(d, radius: 2.6, square: 2, quartic: -1),
            ["two-points"] = d => AlongFirstAxis(d, offset: 1, std: 0),
        };

    /// <summary>From 0.01 to 1, evenly spaced in their logarithm.</summary>
    public static double[] GaussianVariances(int dimension)
    {
        if (dimension == 1)
        {
            return [1];
        }

        return [.. Enumerable.Range(0, dimension).Select(i => Math.Pow(0.01, 1 - ((double)i / (dimension - 1))))];
    }

    /// <summary>Two equal components, at ±offset on the first axis.</summary>
    private static GaussianMixture AlongFirstAxis(int dimension, double offset, double std)
    {
        double[] MeanAt(double first) => [first, .. new double[dimension - 1]];
        double[] stds = [std];
        return new GaussianMixture(weights: [1, 1], means: [MeanAt(offset), MeanAt(-offset)], [stds, stds]);
    }
}
