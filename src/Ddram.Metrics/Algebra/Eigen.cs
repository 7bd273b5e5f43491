namespace Ddram.Metrics.Algebra;

/// <summary>
/// The eigenvalues and eigenvectors of a symmetric matrix, by implicit QL sweeps over its tridiagonal form.
/// </summary>
internal static class Eigen
{
    // Two or three sweeps are usual.
    private const int MaxSweepsPerValue = 60;

    /// <param name="lower">Only its lower triangle is read, and it is overwritten.</param>
    public static double[] Values(Matrix lower) => Diagonalise(new Tridiagonal(lower), vectors: null);

    /// <summary>
    /// The eigenvalues, and Vᵀ·<paramref name="columns"/>, where V's columns are the eigenvectors in the same order.
    /// </summary>
    /// <param name="lower">Only its lower triangle is read, and it is overwritten.</param>
    public static (double[] Values, Matrix Projected) Project(Matrix lower, Matrix columns)
    {
        var form = new Tridiagonal(lower);
        var vectors = new ColumnStrips(columns);
        vectors.Reflect(lower);
        var values = Diagonalise(form, vectors);
        return (values, vectors.ToMatrix());
    }

    /// <param name="vectors">If given, it takes every rotation that the matrix takes.</param>
    private static double[] Diagonalise(Tridiagonal form, ColumnStrips? vectors)
    {
        var diagonal = form.Diagonal;
        var offDiagonal = form.OffDiagonal;
        var largestRow = diagonal.Zip(offDiagonal, (x, y) => Math.Abs(x) + Math.Abs(y)).DefaultIfEmpty().Max();
        var negligible = Tridiagonal.Epsilon / 4 * largestRow;
        var sweepsLeft = MaxSweepsPerValue * diagonal.Length;
        var first = 0;
        while (first < diagonal.Length)
        {
            // A negligible entry beside the diagonal ends a block. A block of one row is an eigenvalue.
            var last = Array.FindIndex(offDiagonal, first, entry => Math.Abs(entry) <= negligible);
            if (last == first)
            {
                first++;
                continue;
            }

            if (last < 0 || sweepsLeft == 0)
            {
                throw new ArithmeticException(
                    "The eigenvalues did not converge. The matrix holds a value that is not finite."
                );
            }

            Sweep(diagonal, offDiagonal, first, last, vectors);
            sweepsLeft--;
        }

        return diagonal;
    }

    /// <summary>
    /// One QL step on a block, with Wilkinson's shift. Each rotation leaves one entry outside the three diagonals, the
    /// bulge, and the next rotation moves it up a row until it leaves the block.
    /// </summary>
    private static void Sweep(double[] diagonal, double[] offDiagonal, int first, int last, ColumnStrips? vectors)
    {
        var ratio = (diagonal[first + 1] - diagonal[first]) / (2 * offDiagonal[first]);
        var shift = diagonal[first] - (offDiagonal[first] / (ratio + Math.CopySign(double.Hypot(ratio, 1), ratio)));
        var along = diagonal[last] - shift;
        var bulge = offDiagonal[last - 1];
        for (var i = last - 1; i >= first; i--)
        {
            var length = double.Hypot(along, bulge);
            var cos = length == 0 ? 1 : along / length;
            var sin = length == 0 ? 0 : bulge / length;
            vectors?.Rotate(i, cos, sin);
            offDiagonal[i + 1] = i == last - 1 ? 0 : length;
            var mixed = (sin * (diagonal[i] - diagonal[i + 1])) + (2 * cos * offDiagonal[i]);
            diagonal[i] -= sin * mixed;
            diagonal[i + 1] += sin * mixed;
            offDiagonal[i] = (cos * mixed) - offDiagonal[i];
            along = offDiagonal[i];
            if (i > first)
            {
                bulge = sin * offDiagonal[i - 1];
                offDiagonal[i - 1] *= cos;
            }
        }
    }
}
