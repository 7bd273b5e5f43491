using System.Buffers;
using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>
/// How much one sample x moves the distance: φ(x) = 2(μ₁ − μ₂)ᵀy + yᵀ(I − A)y, with y = x − μ₁ and A = L(LᵀΣ₁L)^(−½)Lᵀ
/// by pseudo-inverse.
/// </summary>
internal sealed class InfluenceFunction
{
    private const int BatchRows = 384;

    private readonly ReadOnlyMemory<double> _mean;

    // 2(μ₁ − μ₂).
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
        _mean = mean;
        _slope = new double[mean.Length];
        TensorPrimitives.Subtract(mean.Span, referenceMean, _slope);
        TensorPrimitives.Multiply<double>(_slope, 2, _slope);

        // With its rows scaled like this, A = projectedᵀ·projected.
        for (var i = 0; i < roots.Length; i++)
        {
            var scale = roots[i] > 0 ? 1 / Math.Sqrt(roots[i]) : 0;
            TensorPrimitives.Multiply(projected.Row(i), scale, projected.Row(i));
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

        var centredBuffer = ArrayPool<double>.Shared.Rent(BatchRows * width);
        var sumsBuffer = ArrayPool<double>.Shared.Rent(BatchRows * width);
        for (var start = 0; start < values.Length; start += BatchRows)
        {
            var count = Math.Min(BatchRows, values.Length - start);

            // Each row of sums becomes slope + yᵀ·form, so that φ is its dot product with y.
            var centred = new Matrix(centredBuffer, count, width);
            var sums = new Matrix(sumsBuffer, count, width);
            for (var i = 0; i < count; i++)
            {
                TensorPrimitives.ConvertChecked(rows.Slice((start + i) * width, width), centred.Row(i));
                TensorPrimitives.Subtract(centred.Row(i), _mean.Span, centred.Row(i));
                _slope.CopyTo(sums.Row(i));
            }

            // One band of the form at a time, leaving out the zeros above its diagonal.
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

        ArrayPool<double>.Shared.Return(centredBuffer);
        ArrayPool<double>.Shared.Return(sumsBuffer);
    }
}
