using Ddram.Formats.Arrays;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;

namespace Ddram.Formats;

/// <summary>
/// The mean and covariance of features, as other tools save them: under any of <see cref="StatisticsKeys"/>, as
/// <see cref="FeatureSums"/>, or in EDM2's pickle. Our own files add the
/// count, the extractor's hash, the resizing, the crop and the images' sizes.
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

    private const string SizesKey = "image_sizes";

    private static readonly string[] Edm2Entries = ["fid", "fd_dinov2"];

    /// <summary>How the images were resized for Inception, if the file says.</summary>
    public string? Resize { get; init; }

    /// <summary>The side of the <see cref="CentreCrop"/> that the images got, if the file says.</summary>
    public int? Crop { get; init; }

    /// <summary>The sizes that the images had before any crop or resizing, if the file says.</summary>
    public ImageSizes? Sizes { get; init; }

    /// <summary>The sizes that the extractor was given, if the file says.</summary>
    public ImageSizes? CroppedSizes => Crop is { } side ? ImageSizes.Of(new ImageSize(side, side), Count ?? 0) : Sizes;

    /// <summary>The keys that it was read from. Null for the plain ones, which need no mention.</summary>
    public StatisticsKeys? UnusualKeys { get; init; }

    /// <summary>Whether the arrays hold statistics. Nothing is read.</summary>
    public static bool IsIn(INamedArrays arrays) =>
        StatisticsKeys.In(arrays).Count > 0 || Edm2EntriesIn(arrays).Count > 0 || FeatureSums.In(arrays).Count > 0;

    /// <summary>Whether the arrays hold the statistics of sFID's spatial features.</summary>
    public static bool SpatialIsIn(INamedArrays arrays) => StatisticsKeys.Spatial.AreIn(arrays);

    /// <summary>One entry or none, except that EDM2's file has one for each extractor.</summary>
    /// <exception cref="InvalidDataException">They are misshapen, too large or not finite.</exception>
    public static List<StatisticsFile> ReadAll(INamedArrays arrays, Side side)
    {
        if (StatisticsKeys.For(side, arrays) is { } found)
        {
            var file = Read(arrays, found) with
            {
                Count = CountIn(arrays, "count"),
                ExtractorSha256 = TextIn(arrays, "extractor_sha256"),
                Resize = TextIn(arrays, "resize"),
                Crop = CountIn(arrays, "crop") is > 0 and <= CentreCrop.MaxSize and var crop ? (int)crop : null,
                Sizes = SizesIn(arrays),
                UnusualKeys = found.ArePlain ? null : found,
            };
            return [file];
        }

        if (FeatureSums.In(arrays) is { Count: > 0 } all)
        {
            var sums = FeatureSums.Choose(all, side);
            var file = Read(sums.Arrays, sums.Sums) with { Count = sums.ReadCount(), UnusualKeys = sums.Sums };
            FeatureSums.Centre(file.Mean, file.Covariance, sums.ReadCount());
            return [file];
        }

        return Edm2EntriesIn(arrays)
            .ConvertAll(entry => Read(entry, StatisticsKeys.Usual) with { Count = CountIn(arrays, "num_images") });
    }

    /// <summary>Null unless the key holds one number.</summary>
    public static long? CountIn(INamedArrays arrays, string name) =>
        arrays.Find(name, SmallArrayBytes) is { Type: [_, 'i' or 'u' or 'f', ..] } number
        && number.ToDoubles() is [var count]
            ? (long)count
            : null;

    /// <summary>Null where the arrays hold no statistics of spatial features.</summary>
    public static StatisticsFile? ReadSpatial(INamedArrays arrays) =>
        SpatialIsIn(arrays) ? Read(arrays, StatisticsKeys.Spatial) : null;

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
        List<(string, NumpyArray)> arrays =
        [
            .. ToArrays(StatisticsKeys.Usual),
            .. spatial?.ToArrays(StatisticsKeys.Spatial) ?? [],
        ];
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

        if (Crop is { } crop)
        {
            arrays.Add(("crop", NumpyArray.Of((long)crop)));
        }

        if (Sizes is { } sizes)
        {
            arrays.Add((SizesKey, sizes.ToArray()));
        }

        Npz.Write(stream, [.. arrays]);
    }

    public void Write(Stream stream) => Write(stream, spatial: null);

    private static List<PickledArrays> Edm2EntriesIn(INamedArrays arrays) =>
        [
            .. Edm2Entries
                .Select(name => (arrays as PickledArrays)?.Inner(name))
                .OfType<PickledArrays>()
                .Where(StatisticsKeys.Usual.AreIn),
        ];

    private static ImageSizes? SizesIn(INamedArrays arrays) =>
        arrays.ShapeOf(SizesKey) is [<= ImageSizes.MostSaved, ImageSizes.Columns]
            ? ImageSizes.Of(arrays.Find(SizesKey, SmallArrayBytes))
            : null;

    /// <summary>Null also where another tool keeps a number under the same key.</summary>
    private static string? TextIn(INamedArrays arrays, string name) =>
        arrays.Find(name, SmallArrayBytes) is { Type: [_, 'U' or 'S', ..] } text ? text.ToText() : null;

    private static StatisticsFile Read(INamedArrays arrays, StatisticsKeys keys)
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

    private (string, NumpyArray)[] ToArrays(StatisticsKeys keys) =>
        [
            (keys.Mean, NumpyArray.Of(Mean, Mean.Length)),
            (keys.Covariance, NumpyArray.Of(Covariance, Mean.Length, Mean.Length)),
        ];
}
