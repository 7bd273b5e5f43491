using Ddram.Formats.Arrays;
using Ddram.Formats.Numpy;

namespace Ddram.Formats;

/// <summary>
/// The mean and covariance of features, as EDM, EDM2, ADM, pytorch-fid and clean-fid save them. Our own files add the
/// count, the extractor's hash and the resizing.
/// </summary>
internal sealed record StatisticsFile(
    double[] Mean,
    double[] Covariance,
    long? Count = null,
    string? ExtractorSha256 = null
)
{
    public const int MaxWidth = 8_192;

    // Room for a mean, a count or a hash, and for any array's header.
    private const long SmallArrayBytes = 1 << 20;

    private static readonly Keys[] PlainKeys = [new("mu", "sigma"), new("mean", "cov")];
    private static readonly Keys SpatialKeys = new("mu_s", "sigma_s");
    private static readonly string[] Edm2Entries = ["fid", "fd_dinov2"];

    /// <summary>How the images were resized for Inception, if the file says.</summary>
    public string? Resize { get; init; }

    /// <summary>Whether the arrays hold statistics. Nothing is read.</summary>
    public static bool IsIn(INamedArrays arrays) =>
        PlainKeys.Any(keys => keys.AreIn(arrays)) || Edm2EntriesIn(arrays).Count > 0;

    /// <summary>Whether the arrays hold the statistics of sFID's spatial features.</summary>
    public static bool SpatialIsIn(INamedArrays arrays) => SpatialKeys.AreIn(arrays);

    /// <summary>One entry or none, except that EDM2's file has one for each extractor.</summary>
    /// <exception cref="InvalidDataException">They are misshapen, too large or not finite.</exception>
    public static List<StatisticsFile> ReadAll(INamedArrays arrays)
    {
        if (Array.Find(PlainKeys, keys => keys.AreIn(arrays)) is { } found)
        {
            var file = Read(arrays, found) with
            {
                Count = CountIn(arrays, "count"),
                ExtractorSha256 = TextIn(arrays, "extractor_sha256"),
                Resize = TextIn(arrays, "resize"),
            };
            return [file];
        }

        return Edm2EntriesIn(arrays)
            .ConvertAll(entry => Read(entry, PlainKeys[0]) with { Count = CountIn(arrays, "num_images") });
    }

    /// <summary>Whether a key is one that holds a covariance.</summary>
    public static bool IsCovarianceKey(string name) =>
        PlainKeys.Append(SpatialKeys).Any(keys => keys.Covariance == name);

    /// <summary>Null where the arrays hold no statistics of spatial features.</summary>
    public static StatisticsFile? ReadSpatial(INamedArrays arrays) =>
        SpatialIsIn(arrays) ? Read(arrays, SpatialKeys) : null;

    /// <summary>
    /// Whether a square matrix is symmetric with no negative variance, allowing for the rounding of float16.
    /// </summary>
    public static bool IsCovariance(int width, Func<int, int, double> entry)
    {
        const double Tolerance = 1e-2;
        var negligible = 1e-4 * Enumerable.Range(0, width).Max(i => Math.Abs(entry(i, i)));
        for (var i = 0; i < width; i++)
        {
            if (entry(i, i) < -negligible)
            {
                return false;
            }

            for (var j = 0; j < i; j++)
            {
                var below = entry(i, j);
                if (Math.Abs(below - entry(j, i)) > negligible + (Tolerance * Math.Abs(below)))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <param name="spatial">The statistics of sFID's spatial features, to be saved beside these.</param>
    public void Write(Stream stream, StatisticsFile? spatial)
    {
        List<(string, NumpyArray)> arrays = [.. ToArrays(PlainKeys[0]), .. spatial?.ToArrays(SpatialKeys) ?? []];
        if (Count is { } count)
        {
            arrays.Add(("count", NumpyArray.Of(count)));
        }

        if (ExtractorSha256 is { } hash)
        {
            arrays.Add(("extractor_sha256", NumpyArray.Of(hash)));
        }

        if (Resize is { } resize)
        {
            arrays.Add(("resize", NumpyArray.Of(resize)));
        }

        Npz.Write(stream, [.. arrays]);
    }

    public void Write(Stream stream) => Write(stream, spatial: null);

    private static List<PickledArrays> Edm2EntriesIn(INamedArrays arrays) =>
        [
            .. Edm2Entries
                .Select(name => (arrays as PickledArrays)?.Inner(name))
                .OfType<PickledArrays>()
                .Where(PlainKeys[0].AreIn),
        ];

    private static long? CountIn(INamedArrays arrays, string name) =>
        arrays.Find(name, SmallArrayBytes) is { Type: [_, 'i' or 'u' or 'f', ..] } number
        && number.ToDoubles() is [var count]
            ? (long)count
            : null;

    /// <summary>Null also where another tool keeps a number under the same key.</summary>
    private static string? TextIn(INamedArrays arrays, string name) =>
        arrays.Find(name, SmallArrayBytes) is { Type: [_, 'U' or 'S', ..] } text ? text.ToText() : null;

    private static StatisticsFile Read(INamedArrays arrays, Keys keys)
    {
        NumpyArray Require(string name, long maxBytes) =>
            arrays.Find(name, maxBytes) ?? throw new InvalidDataException($"its '{name}' is not an array.");

        var mean = Require(keys.Mean, SmallArrayBytes);
        var width = Strides.Count(mean.Shape);
        if (width > MaxWidth)
        {
            throw new InvalidDataException(
                $"it has {width:N0} features, and the limit is {MaxWidth:N0}. Use an extractor with fewer."
            );
        }

        var covariance = Require(keys.Covariance, SmallArrayBytes + (sizeof(double) * width * width));
        if (width == 0 || Strides.Count(covariance.Shape) != width * width)
        {
            throw new InvalidDataException(
                $"'{keys.Mean}' has {width} values, so '{keys.Covariance}' must be {width} x {width}, "
                    + $"and it is {string.Join(" x ", covariance.Shape)}."
            );
        }

        var file = new StatisticsFile(mean.ToDoubles(), covariance.ToDoubles());
        if (!Array.TrueForAll(file.Mean, double.IsFinite) || !Array.TrueForAll(file.Covariance, double.IsFinite))
        {
            throw new InvalidDataException(
                $"'{keys.Mean}' or '{keys.Covariance}' holds a NaN or an infinity. Compute the statistics again."
            );
        }

        if (!IsCovariance((int)width, (row, column) => file.Covariance[(row * width) + column]))
        {
            throw new InvalidDataException(
                $"'{keys.Covariance}' is not a covariance: it is not symmetric, or has a negative variance. "
                    + "Save the covariance itself, and not a factor of it."
            );
        }

        return file;
    }

    private (string, NumpyArray)[] ToArrays(Keys keys) =>
        [
            (keys.Mean, NumpyArray.Of(Mean, Mean.Length)),
            (keys.Covariance, NumpyArray.Of(Covariance, Mean.Length, Mean.Length)),
        ];

    private sealed record Keys(string Mean, string Covariance)
    {
        public bool AreIn(INamedArrays arrays) => arrays.Names.Contains(Mean) && arrays.Names.Contains(Covariance);
    }
}
