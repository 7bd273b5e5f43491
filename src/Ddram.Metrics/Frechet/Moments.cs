using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>
/// Running float64 sums of features. Its memory is fixed, and the result does not depend on how the rows are batched.
/// </summary>
public sealed class Moments
{
    // Sums are taken about the first row, so that a large mean does not cancel the covariance away.
    private readonly double[] _origin;
    private readonly double[] _sum;
    private readonly Matrix _products;

    // Rows collect here, and are multiplied a full block at a time. The blocks are the same however rows arrive.
    private readonly Matrix _pending;

    /// <param name="width">The number of features in a row.</param>
    public Moments(int width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        _origin = new double[width];
        _sum = new double[width];
        _products = new Matrix(width, width);
        _pending = new Matrix(Product.Depth, width);
    }

    /// <summary>The rows added so far.</summary>
    public long Count { get; private set; }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> rows)
    {
        var width = _sum.Length;
        var count = RowChecks.Count(rows, width);
        for (var i = 0; i < count; i++)
        {
            var row = _pending.Row((int)(Count % _pending.Rows));
            TensorPrimitives.ConvertChecked(rows.Slice(i * width, width), row);
            if (Count == 0)
            {
                row.CopyTo(_origin);
            }

            TensorPrimitives.Subtract<double>(row, _origin, row);
            TensorPrimitives.Add<double>(_sum, row, _sum);
            Count++;
            if (Count % _pending.Rows == 0)
            {
                Product.AddTo(_products, _pending.Transposed, _pending, lowerOnly: true);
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
        var rest = _pending.Slice(0, (int)(Count % _pending.Rows), 0, width);
        Product.AddTo(covariance, rest.Transposed, rest, lowerOnly: true);
        for (var i = 0; i < width; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                covariance[i, j] = (covariance[i, j] - (_sum[i] * _sum[j] / Count)) / (Count - 1);
                covariance[j, i] = covariance[i, j];
            }
        }

        var mean = _origin.Zip(_sum, (origin, sum) => origin + (sum / Count)).ToArray();
        return new Statistics(mean, covariance.Values);
    }
}
