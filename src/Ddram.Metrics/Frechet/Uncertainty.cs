using System.Numerics.Tensors;

namespace Ddram.Metrics;

/// <summary>The sampling error of Fréchet distances, to first order and with the reference held fixed, from <see cref="FrechetFit.Influence"/>.</summary>
public static class Uncertainty
{
    // The normal law's 97.5% point.
    private const double Quantile = 1.959963984540054;

    /// <summary>std(φ)/√n, over the φ of every sample.</summary>
    public static double StandardError(ReadOnlySpan<double> influence) =>
        influence.Length >= 2
            ? MeanAndStd.Of(influence).Std / Math.Sqrt(influence.Length - 1)
            : throw new ArgumentException(
                $"A standard error needs at least 2 samples, and there are {influence.Length}.",
                nameof(influence)
            );

    /// <summary>The 95% interval of the difference between two runs over the same seeds.</summary>
    /// <param name="difference">The first run's distance less the second's. Raw distances carry their biases into the interval, and extrapolated ones do not.</param>
    /// <param name="first">The first run's φ, seed by seed.</param>
    /// <param name="second">The second's, in the same order.</param>
    public static (double Low, double High) Interval(
        double difference,
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second
    )
    {
        if (first.Length != second.Length)
        {
            throw new ArgumentException(
                $"Paired runs need the same seeds, and these have {first.Length} and {second.Length}.",
                nameof(second)
            );
        }

        var gaps = new double[first.Length];
        TensorPrimitives.Subtract(first, second, gaps);
        var margin = Quantile * StandardError(gaps);
        return (difference - margin, difference + margin);
    }
}
