using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics.Pairs;

/// <summary>Some or all of the rows of features that are held in memory. A subset copies none of them.</summary>
internal sealed class FeatureSet
{
    private readonly ReadOnlyMemory<float> _values;
    private readonly int[] _rows;

    private FeatureSet(ReadOnlyMemory<float> values, int width, int[] rows)
    {
        _values = values;
        _rows = rows;
        Width = width;
    }

    public int Width { get; }

    public int Count => _rows.Length;

    /// <param name="fewest">The rows that the score needs.</param>
    /// <param name="name">The side that this is, for the error.</param>
    public static FeatureSet Of(ReadOnlyMemory<float> values, int width, int fewest, string name)
    {
        var count = RowChecks.Count(values.Span, width);
        RowChecks.RequireFinite(values.Span);
        if (count < fewest)
        {
            throw new ArgumentException(
                $"This score needs at least {fewest} rows of the {name}, and there are {count}.",
                name
            );
        }

        return new FeatureSet(values, width, [.. Enumerable.Range(0, count)]);
    }

    /// <summary>Draws rows without replacement.</summary>
    public FeatureSet Subset(int count, Random random)
    {
        int[] rows = [.. _rows];
        for (var i = 0; i < count; i++)
        {
            var pick = random.Next(i, rows.Length);
            (rows[i], rows[pick]) = (rows[pick], rows[i]);
        }

        return new FeatureSet(_values, Width, rows[..count]);
    }

    /// <summary>Widens rows to float64, in <paramref name="buffer"/>.</summary>
    public Matrix Read(int first, int count, double[] buffer)
    {
        var block = new Matrix(buffer, count, Width);
        for (var i = 0; i < count; i++)
        {
            TensorPrimitives.ConvertChecked(_values.Span.Slice(_rows[first + i] * Width, Width), block.Row(i));
        }

        return block;
    }

    public double[] SquaredNorms()
    {
        var buffer = new double[Width];
        var norms = new double[Count];
        for (var i = 0; i < Count; i++)
        {
            norms[i] = TensorPrimitives.SumOfSquares<double>(Read(i, 1, buffer).Row(0));
        }

        return norms;
    }
}
