using Ddram.Formats;

namespace Ddram.Models;

/// <summary>The mean and covariance of real images' features, as a file holds them.</summary>
public sealed class Reference
{
    private Reference(StatisticsFile file) => (Mean, Covariance) = (file.Mean, file.Covariance);

    /// <summary>d values.</summary>
    public double[] Mean { get; }

    /// <summary>d × d values, row by row.</summary>
    public double[] Covariance { get; }

    /// <summary>Reads an .npz with <c>mu</c> and <c>sigma</c>, or EDM2's .pkl of statistics.</summary>
    /// <param name="stream">It must be able to seek.</param>
    /// <param name="width">
    /// The extractor's <see cref="Extractor.Width"/>, which picks among the entries of a file that has several.
    /// </param>
    /// <exception cref="InvalidDataException">The file is neither. The message says what to do.</exception>
    public static Reference Load(Stream stream, int? width = null) => new(StatisticsFile.Read(stream, width));
}
