namespace Ddram.Metrics.Algebra;

/// <summary>The eigenvalues and eigenvectors of a symmetric matrix, by implicit QL sweeps over its tridiagonal form.</summary>
internal static class Eigen
{
    /// <param name="lower">Only its lower triangle is read, and it is overwritten.</param>
    public static double[] Values(Matrix lower) => Diagonalise(new Tridiagonal(lower), turned: null);

    /// <summary>The eigenvalues, and Vᵀ·<paramref name="columns"/>, where V's columns are the eigenvectors in the same order.</summary>
    /// <param name="lower">Only its lower triangle is read, and it is overwritten.</param>
    public static (double[] Values, Matrix Projected) Project(Matrix lower, Matrix columns)
    {
        var form = new Tridiagonal(lower);
        var turned = new Strips(columns);
        turned.Reflect(lower);
        return (Diagonalise(form, turned), turned.ToMatrix());
    }

    private static double[] Diagonalise(Tridiagonal form, Strips? turned)
    {
        var (d, e) = (form.Diagonal, form.Beside);
        var negligible = Tridiagonal.Epsilon / 4 * d.Zip(e, (x, y) => Math.Abs(x) + Math.Abs(y)).DefaultIfEmpty().Max();
        for (int first = 0, sweeps = 0; first < d.Length; )
        {
            var last = Array.FindIndex(e, first, entry => Math.Abs(entry) <= negligible);
            if (last == first)
            {
                first++;
            }
            else if (last < 0 || ++sweeps > 60 * d.Length)
            {
                throw new ArithmeticException(
                    "The eigenvalues did not converge. The matrix holds a value that is not finite."
                );
            }
            else
            {
                Sweep(d, e, first, last, turned);
            }
        }

        return d;
    }

    /// <summary>Chases one bulge from the block's last row to its first, with Wilkinson's shift.</summary>
    private static void Sweep(double[] d, double[] e, int first, int last, Strips? turned)
    {
        var ratio = (d[first + 1] - d[first]) / (2 * e[first]);
        var shift = d[first] - (e[first] / (ratio + Math.CopySign(double.Hypot(ratio, 1), ratio)));
        double along = d[last] - shift,
            bulge = e[last - 1];
        for (var i = last - 1; i >= first; i--)
        {
            var length = double.Hypot(along, bulge);
            var (cos, sin) = length == 0 ? (1, 0) : (along / length, bulge / length);
            turned?.Rotate(i, cos, sin);
            e[i + 1] = i == last - 1 ? 0 : length;
            var mixed = (sin * (d[i] - d[i + 1])) + (2 * cos * e[i]);
            d[i] -= sin * mixed;
            d[i + 1] += sin * mixed;
            along = e[i] = (cos * mixed) - e[i];
            if (i > first)
            {
                (bulge, e[i - 1]) = (sin * e[i - 1], cos * e[i - 1]);
            }
        }
    }
}
