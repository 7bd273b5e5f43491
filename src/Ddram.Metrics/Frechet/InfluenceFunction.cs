using System.Buffers;
using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>φ(x) = 2(μ₁ − μ₂)ᵀy + yᵀ(I − A)y, with y = x − μ₁ and A = L(LᵀΣ₁L)^(−½)Lᵀ by pseudo-inverse.</summary>
internal sealed class InfluenceFunction
{
    private const int BatchRows = 384;

    private readonly ReadOnlyMemory<double> _mean;
    private readonly double[] _slope;

    // I − A folded onto its lower triangle, which gives the same quadratic form for half the work.
    private readonly Matrix _form;

    /// <param name="roots">The square roots of the eigenvalues of LᵀΣ₁L.</param>
    /// <param name="projected">VᵀLᵀ, for its eigenvectors V. It is overwritten.</param>
    public InfluenceFunction(
        ReadOnlyMemory<double> mean,
        ReadOnlySpan<double> referenceMean,
        double[] roots,
        Matrix projected
    )
    {
        (_mean, _slope) = (mean, new double[mean.Length]);
        TensorPrimitives.Subtract(mean.Span, referenceMean, _slope);
        TensorPrimitives.Multiply<double>(_slope, 2, _slope);
        for (var i = 0; i < roots.Length; i++)
        {
            TensorPrimitives.Multiply(projected.Row(i), roots[i] > 0 ? 1 / Math.Sqrt(roots[i]) : 0, projected.Row(i));
        }

        _form = Product.Of(projected.Transposed, projected, lowerOnly: true);
        for (var i = 0; i < mean.Length; i++)
        {
            var row = _form.Row(i);
            TensorPrimitives.Multiply(row[..i], -2, row[..i]);
            row[i] = 1 - row[i];
            row[(i + 1)..].Clear();
        }
    }

    public void Evaluate(ReadOnlySpan<float> rows, Span<double> values)
    {
        var width = _mean.Length;
        if (RowChecks.Count(rows, width) != values.Length)
        {
            throw new ArgumentException(
                $"There are {rows.Length / width} rows, and room for {values.Length} values.",
                nameof(values)
            );
        }

        double[] first = ArrayPool<double>.Shared.Rent(BatchRows * width),
            second = ArrayPool<double>.Shared.Rent(BatchRows * width);
        for (var start = 0; start < values.Length; start += BatchRows)
        {
            var count = Math.Min(BatchRows, values.Length - start);
            Matrix centred = new(first, count, width),
                sums = new(second, count, width);
            for (var i = 0; i < count; i++)
            {
                TensorPrimitives.ConvertChecked(rows.Slice((start + i) * width, width), centred.Row(i));
                TensorPrimitives.Subtract(centred.Row(i), _mean.Span, centred.Row(i));
                _slope.CopyTo(sums.Row(i));
            }

            for (var k = 0; k < width; k += Product.Depth)
            {
                var depth = Math.Min(Product.Depth, width - k);
                Product.AddTo(
                    sums.Slice(0, count, 0, k + depth),
                    centred.Slice(0, count, k, depth),
                    _form.Slice(k, depth, 0, k + depth)
                );
            }

            for (var i = 0; i < count; i++)
            {
                values[start + i] = TensorPrimitives.Dot<double>(sums.Row(i), centred.Row(i));
            }
        }

        ArrayPool<double>.Shared.Return(first);
        ArrayPool<double>.Shared.Return(second);
    }
}
