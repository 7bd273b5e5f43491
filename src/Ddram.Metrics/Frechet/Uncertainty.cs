using System.Numerics.Tensors;

namespace Ddram.Metrics;

/// <summary>
/// The sampling error of Fréchet distances, to first order and with the reference held fixed, from
/// <see cref="FrechetFit.Influence"/>.
/// </summary>
public static class Uncertainty
{
    // The normal law's 97.5% point.
    private const double Quantile = 1.959963984540054;

    /// <summary>std(φ)/√n, over the φ of every sample.</summary>
    public static double StandardError(ReadOnlySpan<double> influence) => StandardError(influence, []);

    /// <summary>The 95% interval of the difference between two runs over the same seeds.</summary>
    /// <param name="difference">
    /// The first run's distance less the second's. Raw distances carry their biases into the interval, and extrapolated
    /// ones do not.
    /// </param>
    /// <param name="first">The first run's φ, seed by seed.</param>
    /// <param name="second">The second's, in the same order.</param>
    public static (double Low, double High) Interval(
        double difference,
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second
    ) => Interval(difference, first, second, []);

    /// <summary>
    /// The standard error where the number of samples in each stratum was fixed beforehand, as with balanced classes.
    /// Other seeds would have the same mix of strata, so only the spread within each counts.
    /// </summary>
    /// <param name="strata">Each sample's stratum. Empty for independent samples.</param>
    internal static double StandardError(ReadOnlySpan<double> influence, ReadOnlySpan<int> strata) =>
        StandardError(new Gaps(influence, less: []), strata);

    /// <summary>The 95% interval of the difference between two runs over the same seeds and strata.</summary>
    /// <param name="strata">Each seed's stratum. Empty for independent samples.</param>
    internal static (double Low, double High) Interval(
        double difference,
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second,
        ReadOnlySpan<int> strata
    )
    {
        if (first.Length != second.Length)
        {
            throw new ArgumentException(
                $"Paired runs need the same seeds, and these have {first.Length} and {second.Length}.",
                nameof(second)
            );
        }

        var margin = Quantile * StandardError(new Gaps(first, second), strata);
        return (difference - margin, difference + margin);
    }

    /// <summary>The 95% interval of the difference between two independent sets, from their standard errors.</summary>
    internal static (double Low, double High) UnpairedInterval(double difference, double firstError, double secondError)
    {
        var margin = Quantile * double.Hypot(firstError, secondError);
        return (difference - margin, difference + margin);
    }

    private static double StandardError(Gaps values, ReadOnlySpan<int> strata)
    {
        if (values.Length < 2)
        {
            throw new ArgumentException(
                $"A standard error needs at least 2 samples, and there are {values.Length}.",
                nameof(values)
            );
        }

        RowChecks.RequireStratumForEach(values.Length, strata);
        var stratumMeans = MeansByStratum(values, strata);
        var overall = (Mean: values.Mean(), Count: values.Length);
        var varianceOfSum = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            // A sample that is alone in its stratum shows no spread there. It is measured from the mean of all, which
            // can only overstate the error.
            var own = strata.IsEmpty ? overall : stratumMeans[strata[i]];
            var (mean, count) = own.Count > 1 ? own : overall;
            var deviation = values[i] - mean;
            varianceOfSum += deviation * deviation * count / (count - 1);
        }

        return Math.Sqrt(varianceOfSum) / values.Length;
    }

    private static Dictionary<int, (double Mean, int Count)> MeansByStratum(Gaps values, ReadOnlySpan<int> strata)
    {
        Dictionary<int, (double Mean, int Count)> means = [];
        for (var i = 0; i < strata.Length; i++)
        {
            var (mean, count) = means.GetValueOrDefault(strata[i]);
            means[strata[i]] = (mean + ((values[i] - mean) / (count + 1)), count + 1);
        }

        return means;
    }

    /// <summary>One list less another, worked out as it is read, since a third list would take as much memory again.</summary>
    /// <param name="less">It may be empty.</param>
    private readonly ref struct Gaps(ReadOnlySpan<double> values, ReadOnlySpan<double> less)
    {
        private readonly ReadOnlySpan<double> _values = values;
        private readonly ReadOnlySpan<double> _less = less;

        public int Length => _values.Length;

        public double this[int index] => _less.IsEmpty ? _values[index] : _values[index] - _less[index];

        public double Mean() => (TensorPrimitives.Sum(_values) - TensorPrimitives.Sum(_less)) / Length;
    }
}
