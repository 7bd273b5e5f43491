using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>Running float64 sums of features. Its memory is fixed, and the result does not depend on how the rows are batched.</summary>
public sealed class Moments
{
    // Sums are taken about the first row, so that a large mean does not cancel the covariance away.
    private readonly double[] _origin,
        _sum;
    private readonly Matrix _products,
        _waiting;

    /// <param name="width">The number of features in a row.</param>
    public Moments(int width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        (_origin, _sum, _products, _waiting) = (
            new double[width],
            new double[width],
            new Matrix(width, width),
            new Matrix(Product.Depth, width)
        );
    }

    /// <summary>The rows added so far.</summary>
    public long Count { get; private set; }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> rows)
    {
        var width = _sum.Length;
        for (var left = RowChecks.Count(rows, width); left > 0; left--, rows = rows[width..])
        {
            var row = _waiting.Row((int)(Count % _waiting.Rows));
            TensorPrimitives.ConvertChecked(rows[..width], row);
            if (Count == 0)
            {
                row.CopyTo(_origin);
            }

            TensorPrimitives.Subtract<double>(row, _origin, row);
            TensorPrimitives.Add<double>(_sum, row, _sum);
            if (++Count % _waiting.Rows == 0)
            {
                Product.AddTo(_products, _waiting.Transposed, _waiting, lowerOnly: true);
            }
        }
    }

    /// <summary>The mean, and the covariance divided by n − 1, of the rows so far. It takes at least two.</summary>
    public Statistics ToStatistics()
    {
        if (Count < 2)
        {
            throw new InvalidOperationException($"A covariance needs at least 2 rows, and there are {Count}.");
        }

        var width = _sum.Length;
        var covariance = new Matrix([.. _products.Values], width, width);
        var rest = _waiting.Slice(0, (int)(Count % _waiting.Rows), 0, width);
        Product.AddTo(covariance, rest.Transposed, rest, lowerOnly: true);
        for (var i = 0; i < width; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                covariance[j, i] = covariance[i, j] = (covariance[i, j] - (_sum[i] * _sum[j] / Count)) / (Count - 1);
            }
        }

        return new Statistics([.. _origin.Zip(_sum, (origin, sum) => origin + (sum / Count))], covariance.Values);
    }
}
