using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ddram.Metrics.Algebra;

/// <summary>
/// A matrix whose rows are reflected and rotated millions of times. It is cut into strips of columns,
/// each of which takes a long run of those steps while it stays in one core's cache.
/// </summary>
internal sealed class Strips
{
    private const int VectorsInRow = 4,
        MostWaiting = 1 << 17;
    private static readonly int Width = VectorsInRow * Vector<double>.Count;

    private readonly List<(int Row, double Cos, double Sin)> _waiting = [];
    private readonly Vector<double>[][] _strips;
    private readonly int _rows,
        _columns;

    public Strips(Matrix source)
    {
        (_rows, _columns) = (source.Rows, source.Columns);
        _strips =
        [
            .. Enumerable
                .Range(0, (_columns + Width - 1) / Width)
                .Select(_ => new Vector<double>[_rows * VectorsInRow]),
        ];
        for (var column = 0; column < _columns; column++)
        {
            for (var row = 0; row < _rows; row++)
            {
                At(row, column) = source[row, column];
            }
        }
    }

    /// <summary>Applies I − u·uᵀ for each u that <see cref="Tridiagonal"/> left in <paramref name="reflectors"/>, in the order that it made them.</summary>
    public void Reflect(Matrix reflectors) =>
        ForEachStrip(strip =>
        {
            for (var i = _rows - 1; i > 0; i--)
            {
                Reflect(strip, reflectors.Row(i)[..i]);
            }
        });

    /// <summary>Turns this row, x, and the next, y, into cos·x − sin·y and sin·x + cos·y.</summary>
    public void Rotate(int row, double cos, double sin)
    {
        _waiting.Add((row, cos, sin));
        if (_waiting.Count == MostWaiting)
        {
            ApplyWaiting();
        }
    }

    public Matrix ToMatrix()
    {
        ApplyWaiting();
        var matrix = new Matrix(_rows, _columns);
        for (var row = 0; row < _rows; row++)
        {
            for (var column = 0; column < _columns; column++)
            {
                matrix[row, column] = At(row, column);
            }
        }

        return matrix;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Reflect(Span<Vector<double>> strip, ReadOnlySpan<double> u)
    {
        Vector<double> a = default,
            b = default,
            c = default,
            d = default;
        for (var i = 0; i < u.Length; i++)
        {
            var row = strip.Slice(i * VectorsInRow, VectorsInRow);
            (a, b, c, d) = (a + (u[i] * row[0]), b + (u[i] * row[1]), c + (u[i] * row[2]), d + (u[i] * row[3]));
        }

        for (var i = 0; i < u.Length; i++)
        {
            var row = strip.Slice(i * VectorsInRow, VectorsInRow);
            (row[0], row[1], row[2], row[3]) = (
                row[0] - (u[i] * a),
                row[1] - (u[i] * b),
                row[2] - (u[i] * c),
                row[3] - (u[i] * d)
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RotateStrip(Vector<double>[] strip)
    {
        foreach (var (row, cos, sin) in CollectionsMarshal.AsSpan(_waiting))
        {
            var pair = strip.AsSpan(row * VectorsInRow, 2 * VectorsInRow);
            for (var k = 0; k < VectorsInRow; k++)
            {
                Vector<double> x = pair[k],
                    y = pair[k + VectorsInRow];
                (pair[k], pair[k + VectorsInRow]) = ((cos * x) - (sin * y), (sin * x) + (cos * y));
            }
        }
    }

    private void ApplyWaiting()
    {
        ForEachStrip(RotateStrip);
        _waiting.Clear();
    }

    private void ForEachStrip(Action<Vector<double>[]> action) =>
        Parallel.ForEach(_strips, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, action);

    private ref double At(int row, int column) =>
        ref MemoryMarshal.Cast<Vector<double>, double>(_strips[column / Width].AsSpan())[
            (row * Width) + (column % Width)
        ];
}
