using System.Numerics.Tensors;

namespace Ddram.Metrics.Algebra;

internal static class Cholesky
{
    /// <summary>L with L·Lᵀ = <paramref name="covariance"/>, and as many columns as its rank: Cholesky with diagonal pivoting.</summary>
    public static Matrix Pivoted(Matrix covariance)
    {
        var n = covariance.Rows;
        var factor = new Matrix(n, n);
        var residual = Enumerable.Range(0, n).Select(i => covariance[i, i]).ToArray();
        var negligible = n * Tridiagonal.Epsilon * residual.Max();
        var rank = 0;
        for (
            ;
            rank < n
                && TensorPrimitives.IndexOfMax<double>(residual) is var pivot
                && residual[pivot] > Math.Max(negligible, 0);
            rank++
        )
        {
            var root = factor[pivot, rank] = Math.Sqrt(residual[pivot]);
            residual[pivot] = 0;
            var pivotRow = factor.Row(pivot)[..rank];
            for (var i = 0; i < n; i++)
            {
                if (residual[i] > 0)
                {
                    // Statistics saved in float32 are slightly indefinite. The Cauchy-Schwarz bound keeps a tiny pivot from blowing that up.
                    var bound = Math.Sqrt(residual[i]);
                    var entry = factor[i, rank] = Math.Clamp(
                        (covariance[pivot, i] - TensorPrimitives.Dot<double>(factor.Row(i)[..rank], pivotRow)) / root,
                        -bound,
                        bound
                    );
                    residual[i] -= entry * entry;
                }
            }
        }

        return factor.Slice(0, n, 0, rank);
    }
}
