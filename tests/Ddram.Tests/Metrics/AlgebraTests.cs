using System.Numerics;
using System.Runtime.Intrinsics;
using Ddram.Metrics.Algebra;

namespace Ddram.Tests.Metrics;

public sealed class AlgebraTests
{
    private readonly Random _random = new(1);

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(5, 3, 17)]
    [InlineData(6, 256, 16)]
    [InlineData(97, 259, 33)]
    [InlineData(199, 7, 199)]
    [InlineData(3, 0, 2)]
    [InlineData(3, 2, 0)]
    public void The_product_adds_the_naive_one_on_both_kinds_of_lane(int rows, int depth, int columns)
    {
        Matrix a = Noise(depth, rows).Transposed,
            b = Noise(depth + 1, columns + 2).Slice(1, depth, 2, columns),
            start = Noise(rows, columns);
        Matrix wide = start with { Values = [.. start.Values] },
            portable = start with { Values = [.. start.Values] };

        Product.AddTo<WideLanes, Vector512<double>>(wide, a, b, lowerOnly: false);
        Product.AddTo<PortableLanes, Vector<double>>(portable, a, b, lowerOnly: false);

        Assert.All([wide, portable], sum =>
            Close.Equal(Naive(a, b).Values.Zip(start.Values, (x, y) => x + y), sum.Values, 1e-12)
        );
    }

    [Fact]
    public void The_lower_only_product_has_the_whole_lower_triangle()
    {
        var a = Noise(203, 9);
        static IEnumerable<double> Lower(Matrix matrix) =>
            matrix.Values.Where((_, i) => i % matrix.Rows <= i / matrix.Rows);

        Close.Equal(Lower(Naive(a, a.Transposed)), Lower(Product.Of(a, a.Transposed, lowerOnly: true)), 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(67)]
    public void Eigenvalues_are_found_when_they_repeat_vanish_or_are_negative(int size)
    {
        double[] values = [.. Enumerable.Range(0, size).Select(Eigenvalue)];
        static double Eigenvalue(int i) =>
            (i % 3) switch
            {
                0 => i - 4.5,
                1 => 0,
                _ => 2,
            };
        var matrix = new Matrix(size, size);
        for (var i = 0; i < size; i++)
        {
            matrix[i, i] = values[i];
        }

        // Random reflections hide the diagonal, and keep the eigenvalues.
        for (var turn = 0; turn < 5; turn++)
        {
            var v = Noise(size, 1).Values;
            var norm = v.Sum(x => x * x);
            var reflection = new Matrix(
                [.. v.SelectMany((x, i) => v.Select((y, j) => (i == j ? 1 : 0) - (2 * x * y / norm)))],
                size,
                size
            );
            matrix = Naive(reflection, Naive(matrix, reflection));
        }

        Close.Equal(values.Order(), Eigen.Values(matrix).Order(), 1e-11);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(37, 37)]
    [InlineData(37, 5)]
    [InlineData(420, 420)]
    public void Eigenvectors_are_orthonormal_and_go_with_their_eigenvalues(int size, int rank)
    {
        var root = Noise(size, rank);
        var matrix = Product.Of(root, root.Transposed);
        var identity = new Matrix(
            [.. Enumerable.Range(0, size * size).Select(i => i % (size + 1) == 0 ? 1.0 : 0)],
            size,
            size
        );

        var (values, vectors) = Eigen.Project(matrix with { Values = [.. matrix.Values] }, identity);

        Close.Equal(identity.Values, Product.Of(vectors, vectors.Transposed).Values, 1e-12);
        Close.Equal(
            vectors.Values.Select((entry, i) => entry * values[i / size]),
            Product.Of(vectors, matrix).Values,
            1e-11
        );
    }

    [Fact]
    public void Eigenvalues_of_a_nan_fail_and_do_not_hang() =>
        Assert.Throws<ArithmeticException>(() => Eigen.Values(new Matrix([1, 0, double.NaN, 1], 2, 2)));

    [Theory]
    [InlineData(31, 31)]
    [InlineData(31, 7)]
    [InlineData(4, 0)]
    public void The_cholesky_factor_has_the_rank_of_its_matrix_and_rebuilds_it(int size, int rank)
    {
        var root = Noise(size, rank);
        var covariance = Naive(root, root.Transposed);

        var factor = Cholesky.Pivoted(covariance);

        Assert.Equal(rank, factor.Columns);
        Close.Equal(covariance.Values, Naive(factor, factor.Transposed).Values, 1e-12);
    }

    private static Matrix Naive(Matrix a, Matrix b)
    {
        var product = new Matrix(a.Rows, b.Columns);
        for (var i = 0; i < a.Rows; i++)
        {
            for (var j = 0; j < b.Columns; j++)
            {
                product[i, j] = Enumerable.Range(0, a.Columns).Sum(k => a[i, k] * b[k, j]);
            }
        }

        return product;
    }

    private Matrix Noise(int rows, int columns) =>
        new([.. Enumerable.Range(0, rows * columns).Select(_ => _random.NextDouble() - 0.5)], rows, columns);
}
