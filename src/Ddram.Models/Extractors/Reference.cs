using Ddram.Formats;

namespace Ddram.Models;

/// <summary>The mean and covariance of real images' features, as a file holds them.</summary>
public sealed class Reference
{
    private Reference(StatisticsFile file)
    {
        Mean = file.Mean;
        Covariance = file.Covariance;
    }

    /// <summary>d values.</summary>
    public double[] Mean { get; }

    /// <summary>d × d values, row by row.</summary>
    public double[] Covariance { get; }

    /// <summary>
    /// Reads an .npz with <c>mu</c> and <c>sigma</c>, EDM2's .pkl of statistics, or a saved dict of them.
    /// </summary>
    /// <param name="stream">It must be able to seek.</param>
    /// <param name="width">
    /// The extractor's <see cref="Extractor.Width"/>, which picks among the entries of a file that has several.
    /// </param>
    /// <exception cref="InvalidDataException">The file is none of these. The message says what to do.</exception>
    public static Reference Load(Stream stream, int? width = null)
    {
        // The set closes the stream that it is given, and closing a slice leaves the caller's open.
        using var set = DataSet.Open(StreamSlice.RestOf(stream));
        var statistics = set.ReadStatistics(width)
            ?? throw new InvalidDataException("it holds no statistics, which need the arrays 'mu' and 'sigma'.");
        return new Reference(statistics);
    }
}
