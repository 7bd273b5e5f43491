namespace Ddram.Formats.Arrays;

/// <summary>The keys of a mean and of its covariance.</summary>
internal sealed record StatisticsKeys(string Mean, string Covariance)
{
    public static readonly StatisticsKeys Usual = new("mu", "sigma");

    public static readonly StatisticsKeys Spatial = new("mu_s", "sigma_s");

    private static readonly StatisticsKeys[] Plain = [Usual, new("mean", "cov")];

    private static readonly string[] MeanWords = ["mu", "mean", "m"];
    private static readonly string[] CovarianceWords = ["sigma", "cov", "covariance", "s"];

    // Only known words count. Under a name such as raw_cov, a matrix may be a sum that was never centred.
    private static readonly string[] ReferenceWords = ["real", "ref", "reference", "data", "train"];
    private static readonly string[] SampleWords = ["fake", "gen", "generated", "sample", "samples"];

    // Each is a key with its word left out, as in m2 or real_mu, and the side that it names.
    private static readonly (string Before, string After, Side? Side)[] Decorations =
    [
        ("", "", null),
        ("", "1", null),
        ("", "2", null),
        .. ReferenceWords.SelectMany(word => Around(word, Side.Reference)),
        .. SampleWords.SelectMany(word => Around(word, Side.Samples)),
    ];

    /// <summary>Whether they are those of most tools, which every release reads.</summary>
    public bool ArePlain => Plain.Contains(this);

    /// <summary>The side that the keys name, if they do.</summary>
    public Side? NamedSide { get; private init; }

    /// <summary>The pairs that the arrays hold. A plain pair hides any others.</summary>
    public static List<StatisticsKeys> In(INamedArrays arrays)
    {
        if (Array.Find(Plain, keys => keys.AreIn(arrays)) is { } plain)
        {
            return [plain];
        }

        var names = arrays.Names.ToHashSet();
        var pairs =
            from decoration in Decorations
            from mean in MeanWords
            from covariance in CovarianceWords
            select new StatisticsKeys(
                decoration.Before + mean + decoration.After,
                decoration.Before + covariance + decoration.After
            )
            {
                NamedSide = decoration.Side,
            };
        return
        [
            .. pairs.Where(keys =>
                names.Contains(keys.Mean) && names.Contains(keys.Covariance) && keys.HasMatrixIn(arrays)
            ),
        ];
    }

    /// <summary>Null if there are none.</summary>
    /// <exception cref="InvalidDataException">There are several, and their names do not tell which is meant.</exception>
    public static StatisticsKeys? For(Side side, INamedArrays arrays)
    {
        var pairs = In(arrays);
        if (pairs.Count <= 1)
        {
            return pairs.FirstOrDefault();
        }

        return pairs.FindAll(keys => keys.NamedSide == side) is [var named]
            ? named
            : throw new InvalidDataException(
                $"it holds several statistics: {string.Join("; ", pairs)}. Save those that you mean as {Usual}."
            );
    }

    public static bool IsPlainCovariance(string name) => Plain.Append(Spatial).Any(keys => keys.Covariance == name);

    public bool AreIn(INamedArrays arrays) => arrays.Names.Contains(Mean) && arrays.Names.Contains(Covariance);

    public override string ToString() => $"'{Mean}' and '{Covariance}'";

    private static (string, string, Side?)[] Around(string word, Side side) =>
        [($"{word}_", "", side), ("", $"_{word}", side)];

    /// <summary>Such short names also stand for a mean and a standard deviation.</summary>
    private bool HasMatrixIn(INamedArrays arrays) =>
        arrays.ShapeOf(Covariance) is [var rows, var columns] && rows == columns;
}
