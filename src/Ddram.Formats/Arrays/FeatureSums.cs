namespace Ddram.Formats.Arrays;

/// <summary>
/// The keys under which a metric of torchmetrics or torcheval keeps one side while it runs: Σx, Σxxᵀ and the count.
/// </summary>
/// <param name="Arrays">The dict that has the keys.</param>
internal sealed record FeatureSums(INamedArrays Arrays, StatisticsKeys Sums, string Count, Side Side)
{
    private static readonly (string Sum, string Products, string Count, Side Side)[] Kinds =
    [
        ("real_features_sum", "real_features_cov_sum", "real_features_num_samples", Side.Reference),
        ("fake_features_sum", "fake_features_cov_sum", "fake_features_num_samples", Side.Samples),
        ("real_sum", "real_cov_sum", "num_real_images", Side.Reference),
        ("fake_sum", "fake_cov_sum", "num_fake_images", Side.Samples),
    ];

    /// <summary>
    /// Finds them in the state dict of a metric or of a module that holds one, where a key begins with the metric's
    /// path, and in a Lightning checkpoint.
    /// </summary>
    public static List<FeatureSums> In(INamedArrays file)
    {
        var arrays = (file as PickledArrays)?.Inner("state_dict") ?? file;
        var names = arrays.Names.ToHashSet();
        var found =
            from name in arrays.Names
            from kind in Kinds
            where name.EndsWith(kind.Sum, StringComparison.Ordinal)
            let path = name[..^kind.Sum.Length]
            where names.Contains(path + kind.Products) && names.Contains(path + kind.Count)
            select new FeatureSums(
                arrays,
                new StatisticsKeys(name, path + kind.Products),
                path + kind.Count,
                kind.Side
            );
        return [.. found];
    }

    /// <summary>A metric's real images are its reference. Its fake ones are scored, or the real ones if it saw no others.</summary>
    /// <exception cref="InvalidDataException">No metric has seen such images, or several have.</exception>
    public static FeatureSums Choose(List<FeatureSums> all, Side side)
    {
        var filled = all.FindAll(sums => sums.ReadCount() > 0);
        var fitting = filled.FindAll(sums => sums.Side == side);
        if (fitting.Count == 0 && side == Side.Samples)
        {
            fitting = filled;
        }

        return fitting switch
        {
            [var only] when only.ReadCount() >= 2 => only,
            [] or [_] => throw new InvalidDataException(
                $"its metric has seen fewer than 2 {(side == Side.Reference ? "real" : "fake")} images. "
                    + "Save its state after update(), and before reset()."
            ),
            _ => throw new InvalidDataException(
                $"it holds several metrics, such as '{fitting[0].Sums.Mean}' and '{fitting[1].Sums.Mean}'. "
                    + "Save the state_dict of one."
            ),
        };
    }

    public long ReadCount() => StatisticsFile.CountIn(Arrays, Count) ?? 0;

    /// <summary>In place: μ = Σx/n, and the covariance is (Σxxᵀ − n·μμᵀ)/(n − 1).</summary>
    public static void Centre(double[] sum, double[] products, long count)
    {
        var width = sum.Length;
        for (var i = 0; i < width; i++)
        {
            sum[i] /= count;
        }

        for (var i = 0; i < width; i++)
        {
            for (var j = 0; j < width; j++)
            {
                var place = (i * width) + j;
                products[place] = (products[place] - (count * (sum[i] * sum[j]))) / (count - 1);
            }
        }
    }
}
