using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ddram.Metrics.Algebra;

/// <summary>
/// A matrix whose rows are reflected and rotated millions of times. It is cut into strips of columns,
/// each of which takes a long run of those steps while it stays in one core's cache.
/// </summary>
internal sealed class ColumnStrips
{
    private const int VectorsInRow = 4,
        MaxPendingRotations = 1 << 17;
    private static readonly int Width = VectorsInRow * Vector<double>.Count;

    private readonly List<(int Row, double Cos, double Sin)> _pendingRotations = [];
    private readonly Vector<double>[][] _strips;
    private readonly int _rows,
        _columns;

    public ColumnStrips(Matrix source)
    {
        _rows = source.Rows;
        _columns = source.Columns;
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

    /// <summary>
    /// Applies I − u·uᵀ for each u that <see cref="Tridiagonal"/> left in <paramref name="reflectors"/>, in the order
    /// that it made them.
    /// </summary>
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
        _pendingRotations.Add((row, cos, sin));
        if (_pendingRotations.Count == MaxPendingRotations)
        {
            ApplyPendingRotations();
        }
    }

    public Matrix ToMatrix()
    {
        ApplyPendingRotations();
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
        // uᵀ·strip, in four separate variables so that they stay in registers.
        Vector<double> dot0 = default,
            dot1 = default,
            dot2 = default,
            dot3 = default;
        for (var i = 0; i < u.Length; i++)
        {
            var row = strip.Slice(i * VectorsInRow, VectorsInRow);
            dot0 += u[i] * row[0];
            dot1 += u[i] * row[1];
            dot2 += u[i] * row[2];
            dot3 += u[i] * row[3];
        }

        for (var i = 0; i < u.Length; i++)
        {
            var row = strip.Slice(i * VectorsInRow, VectorsInRow);
            var weight = u[i];
            row[0] -= weight * dot0;
            row[1] -= weight * dot1;
            row[2] -= weight * dot2;
            row[3] -= weight * dot3;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RotateStrip(Vector<double>[] strip)
    {
        foreach (var (row, cos, sin) in CollectionsMarshal.AsSpan(_pendingRotations))
        {
            var pair = strip.AsSpan(row * VectorsInRow, 2 * VectorsInRow);
            for (var k = 0; k < VectorsInRow; k++)
            {
                var x = pair[k];
                var y = pair[k + VectorsInRow];
                pair[k] = (cos * x) - (sin * y);
                pair[k + VectorsInRow] = (sin * x) + (cos * y);
            }
        }
    }

    private void ApplyPendingRotations()
    {
        ForEachStrip(RotateStrip);
        _pendingRotations.Clear();
    }

    private void ForEachStrip(Action<Vector<double>[]> action) =>
        Parallel.ForEach(_strips, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, action);

    private ref double At(int row, int column)
    {
        var strip = MemoryMarshal.Cast<Vector<double>, double>(_strips[column / Width].AsSpan());
        return ref strip[(row * Width) + (column % Width)];
    }
}
