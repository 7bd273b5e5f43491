using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>The mean and covariance of a set of features.</summary>
public sealed class Statistics
{
    private readonly Lazy<Matrix> _factor;

    /// <summary>Takes the arrays as they are, without a copy.</summary>
    /// <param name="mean">d finite values.</param>
    /// <param name="covariance">d × d finite values, row by row.</param>
    public Statistics(double[] mean, double[] covariance)
    {
        if (mean.Length == 0 || covariance.Length != (long)mean.Length * mean.Length)
        {
            throw new ArgumentException(
                $"A mean of {mean.Length} values does not fit a covariance of {covariance.Length}.",
                nameof(covariance)
            );
        }

        if (!TensorPrimitives.IsFiniteAll<double>(mean) || !TensorPrimitives.IsFiniteAll<double>(covariance))
        {
            throw new ArgumentException("The statistics hold a value that is not finite.", nameof(covariance));
        }

        Mean = mean;
        CovarianceMatrix = new Matrix(covariance, mean.Length, mean.Length);
        _factor = new(() => Cholesky.Pivoted(CovarianceMatrix));
    }

    /// <summary>μ.</summary>
    public ReadOnlyMemory<double> Mean { get; }

    /// <summary>Σ, row by row.</summary>
    public ReadOnlyMemory<double> Covariance => CovarianceMatrix.Values;

    internal Matrix CovarianceMatrix { get; }

    /// <summary>L with L·Lᵀ = Σ. A reference works it out once for all the runs that are scored against it.</summary>
    internal Matrix Factor => _factor.Value;

    /// <summary>The statistics of two sets of rows taken together.</summary>
    internal static Statistics Pooled(Statistics first, double firstCount, Statistics second, double secondCount)
    {
        var width = first.Mean.Length;
        var count = firstCount + secondCount;
        var gap = new double[width];
        var mean = new double[width];
        TensorPrimitives.Subtract(second.Mean.Span, first.Mean.Span, gap);
        TensorPrimitives.MultiplyAdd(gap, secondCount / count, first.Mean.Span, mean);
        var covariance = new Matrix(width, width);
        for (var i = 0; i < width; i++)
        {
            for (var j = 0; j < width; j++)
            {
                var within =
                    ((firstCount - 1) * first.CovarianceMatrix[i, j])
                    + ((secondCount - 1) * second.CovarianceMatrix[i, j]);
                var between = gap[i] * gap[j] * (firstCount * secondCount / count);
                covariance[i, j] = (within + between) / (count - 1);
            }
        }

        return new Statistics(mean, covariance.Values);
    }
}
