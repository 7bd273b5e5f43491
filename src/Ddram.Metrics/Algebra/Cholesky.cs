using System.Numerics.Tensors;

namespace Ddram.Metrics.Algebra;

/// <summary>Cholesky factorisation with diagonal pivoting, which also works for a singular matrix.</summary>
internal static class Cholesky
{
    /// <summary>L with L·Lᵀ = <paramref name="covariance"/>. It has as many columns as the matrix has rank.</summary>
    public static Matrix Pivoted(Matrix covariance)
    {
        var n = covariance.Rows;
        var factor = new Matrix(n, n);

        // The part of each variance that the columns so far do not explain.
        var residual = Enumerable.Range(0, n).Select(i => covariance[i, i]).ToArray();
        var negligible = Math.Max(0, n * Tridiagonal.Epsilon * residual.Max());
        var rank = 0;
        while (rank < n)
        {
            var pivot = TensorPrimitives.IndexOfMax<double>(residual);
            if (residual[pivot] <= negligible)
            {
                break;
            }

            FillColumn(factor, rank, covariance, pivot, residual);
            rank++;
        }

        return factor.Slice(0, n, 0, rank);
    }

    private static void FillColumn(Matrix factor, int column, Matrix covariance, int pivot, double[] residual)
    {
        var root = Math.Sqrt(residual[pivot]);
        factor[pivot, column] = root;
        residual[pivot] = 0;
        var pivotRow = factor.Row(pivot)[..column];
        for (var i = 0; i < residual.Length; i++)
        {
            if (residual[i] <= 0)
            {
                continue;
            }

            // Statistics saved in float32 are slightly indefinite, and dividing by a tiny pivot would magnify that. So
            // each entry is held to its Cauchy-Schwarz bound.
            var bound = Math.Sqrt(residual[i]);
            var explained = TensorPrimitives.Dot<double>(factor.Row(i)[..column], pivotRow);
            var entry = Math.Clamp((covariance[pivot, i] - explained) / root, -bound, bound);
            factor[i, column] = entry;
            residual[i] -= entry * entry;
        }
    }
}
