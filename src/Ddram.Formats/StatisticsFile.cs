using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;

namespace Ddram.Formats;

/// <summary>Reference statistics, as EDM, EDM2, pytorch-fid and clean-fid save them. Ours add the count and the extractor's hash.</summary>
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

    /// <param name="stream">It must be able to seek.</param>
    /// <param name="width">EDM2's file has an entry for each extractor, and this picks one. If none fits, the first is given: the caller checks the width.</param>
    /// <exception cref="InvalidDataException">The stream holds no usable statistics.</exception>
    public static StatisticsFile Read(Stream stream, int? width = null)
    {
        var entries = ReadAll(stream);
        return entries.FirstOrDefault(entry => entry.Mean.Length == width) ?? entries[0];
    }

    /// <summary>At least one entry. EDM2's file has one for each extractor.</summary>
    public static IReadOnlyList<StatisticsFile> ReadAll(Stream stream) =>
        FileKinds.Of(stream) switch
        {
            FileKind.Zip => [ReadNpz(stream)],
            FileKind.Pickle => ReadEdm2(TorchFile.Read(stream) as PyObject),
            _ => throw new InvalidDataException(
                "it is neither an .npz file with 'mu' and 'sigma' nor EDM2's .pkl of statistics."
            ),
        };

    public void Write(Stream stream)
    {
        List<(string, NumpyArray)> arrays =
        [
            ("mu", NumpyArray.Of(Mean, Mean.Length)),
            ("sigma", NumpyArray.Of(Covariance, Mean.Length, Mean.Length)),
        ];
        if (Count is { } count)
        {
            arrays.Add(("count", NumpyArray.Of(count)));
        }

        if (ExtractorSha256 is { } hash)
        {
            arrays.Add(("extractor_sha256", NumpyArray.Of(hash)));
        }

        Npz.Write(stream, [.. arrays]);
    }

    private static StatisticsFile ReadNpz(Stream stream)
    {
        using var npz = new Npz(stream);
        NumpyArray Require(string name, long maxBytes) =>
            npz.Find(name, maxBytes)
            ?? throw new InvalidDataException(
                $"it needs the arrays 'mu' and 'sigma', and it holds: {string.Join(", ", npz.Names.Take(10))}."
            );

        var mean = MeanOf(Require("mu", SmallArrayBytes));
        return Checked(mean, Require("sigma", SmallArrayBytes + (sizeof(double) * mean.Length * mean.Length))) with
        {
            Count = npz.Find("count", SmallArrayBytes)?.ToDoubles() is [var count] ? (long)count : null,
            ExtractorSha256 = npz.Find("extractor_sha256", SmallArrayBytes)?.ToText(),
        };
    }

    private static List<StatisticsFile> ReadEdm2(PyObject? file)
    {
        StatisticsFile? Entry(string key) =>
            file?[key] is PyObject entry
            && (entry["mu"] as PyObject)?.ToArray() is { } mu
            && (entry["sigma"] as PyObject)?.ToArray() is { } sigma
                ? Checked(MeanOf(mu), sigma) with
                {
                    Count = (long?)PyObject.Number(file["num_images"]),
                }
                : null;

        var entries = new[] { Entry("fid"), Entry("fd_dinov2") }.OfType<StatisticsFile>().ToList();
        return entries.Count > 0
            ? entries
            : throw new InvalidDataException(
                "it is a pickle, but not EDM2's statistics, which have 'mu' and 'sigma' under 'fid' or 'fd_dinov2'."
            );
    }

    private static double[] MeanOf(NumpyArray mu) =>
        Strides.Count(mu.Shape) is > MaxWidth and var width
            ? throw new InvalidDataException(
                $"it has {width:N0} features, and the limit is {MaxWidth:N0}. Use an extractor with fewer."
            )
            : mu.ToDoubles();

    private static StatisticsFile Checked(double[] mean, NumpyArray sigma)
    {
        if (mean.Length == 0 || Strides.Count(sigma.Shape) != mean.Length * mean.Length)
        {
            throw new InvalidDataException(
                $"'mu' has {mean.Length} values, so 'sigma' must be {mean.Length} x {mean.Length}, and it is {string.Join(" x ", sigma.Shape)}."
            );
        }

        var covariance = sigma.ToDoubles();
        return Array.TrueForAll(mean, double.IsFinite) && Array.TrueForAll(covariance, double.IsFinite)
            ? new StatisticsFile(mean, covariance)
            : throw new InvalidDataException(
                "'mu' or 'sigma' holds a NaN or an infinity. Compute the statistics again."
            );
    }
}
