using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ddram.Metrics.Algebra;

/// <summary>A symmetric matrix reduced to tridiagonal form by Householder reflections, from the last row up.</summary>
internal sealed class Tridiagonal
{
    /// <summary>The spacing of float64 at 1.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <param name="lower">
    /// Only its lower triangle is read. Row i is left with its reflector u before the diagonal.
    /// </param>
    public Tridiagonal(Matrix lower)
    {
        var n = lower.Rows;
        Diagonal = new double[n];
        OffDiagonal = new double[n];

        // A reflection with the vector u needs the product p = A·u, and then updates A -= v·wᵀ + w·vᵀ, where v is that
        // u and w = p − (uᵀp/2)·u. Each update is put off until the next product, so that the two share one pass over
        // memory.
        var v = new double[n];
        var w = new double[n];
        var u = new double[n];
        var p = new double[n];
        for (var i = n - 1; i >= 0; i--)
        {
            var row = lower.Row(i)[..(i + 1)];
            Array.Clear(u);
            UpdateAndMultiply(row, v, w, u, p);
            Diagonal[i] = row[i];
            if (i == 0)
            {
                break;
            }

            OffDiagonal[i - 1] = MakeReflector(row[..i]);
            row[..i].CopyTo(u);
            Array.Clear(p);
            for (var j = 0; j < i; j++)
            {
                UpdateAndMultiply(lower.Row(j)[..(j + 1)], v, w, u, p);
            }

            TensorPrimitives.MultiplyAdd<double>(u, -TensorPrimitives.Dot<double>(u, p) / 2, p, w);
            (u, v) = (v, u);
        }
    }

    public double[] Diagonal { get; }

    /// <summary>Entry i joins rows i and i + 1. The last is 0.</summary>
    public double[] OffDiagonal { get; }

    /// <summary>
    /// Turns x into the u for which (I − u·uᵀ)·x is a multiple of the last unit vector, and returns that multiple.
    /// </summary>
    private static double MakeReflector(Span<double> x)
    {
        var norm = TensorPrimitives.Norm<double>(x);
        if (norm < 1e-150)
        {
            x.Clear();
            return 0;
        }

        var multiple = -Math.CopySign(norm, x[^1]);
        var scale = 1 / Math.Sqrt(norm * (norm + Math.Abs(x[^1])));
        x[^1] -= multiple;
        TensorPrimitives.Multiply(x, scale, x);
        return multiple;
    }

    /// <summary>
    /// Applies the update that was put off to one row of the triangle, then adds that row's share of A·u to p.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void UpdateAndMultiply(Span<double> row, double[] v, double[] w, double[] u, double[] p)
    {
        var j = row.Length - 1;
        double vj = v[j],
            wj = w[j],
            uj = u[j];
        var rows = MemoryMarshal.Cast<double, Vector<double>>(row[..j]);
        Span<Vector<double>> vs = AsVectors(v),
            ws = AsVectors(w),
            us = AsVectors(u),
            ps = AsVectors(p);
        var dots = Vector<double>.Zero;
        for (var k = 0; k < rows.Length; k++)
        {
            var entries = rows[k] - ((vj * ws[k]) + (wj * vs[k]));
            rows[k] = entries;
            dots += entries * us[k];
            ps[k] += uj * entries;
        }

        // The entries that do not fill a whole vector.
        var dot = Vector.Sum(dots);
        for (var k = rows.Length * Vector<double>.Count; k < j; k++)
        {
            var entry = row[k] - ((vj * w[k]) + (wj * v[k]));
            row[k] = entry;
            dot += entry * u[k];
            p[k] += uj * entry;
        }

        row[j] -= 2 * vj * wj;
        p[j] += dot + (row[j] * uj);

        static Span<Vector<double>> AsVectors(Span<double> values) =>
            MemoryMarshal.Cast<double, Vector<double>>(values);
    }
}
