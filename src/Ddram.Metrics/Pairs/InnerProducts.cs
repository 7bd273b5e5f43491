using System.Buffers;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics.Pairs;

/// <summary>
/// Takes the inner products of one row with the rows from <paramref name="firstColumn"/> on. It may overwrite them.
/// </summary>
internal delegate void ProductsVisitor(int row, int firstColumn, Span<double> products);

/// <summary>
/// Visits the inner products of all pairs of rows, in a fixed order and on the caller's thread, holding one tile of
/// them at a time.
/// </summary>
internal static class InnerProducts
{
    /// <summary>
    /// The most rows on a side of a tile. Widening and packing them is then about a tenth of the product's time.
    /// </summary>
    public const int Side = 1440;

    // Very wide features, such as raw pixels, take shorter tiles.
    private const int MaxBlockValues = 1 << 23;

    public static void Between(
        FeatureSet rows,
        FeatureSet columns,
        ProductsVisitor visit,
        CancellationToken cancellation
    ) => Visit(rows, columns, belowDiagonal: false, visit, cancellation);

    /// <summary>Each pair of different rows once, with the column before the row.</summary>
    public static void Within(FeatureSet rows, ProductsVisitor visit, CancellationToken cancellation) =>
        Visit(rows, rows, belowDiagonal: true, visit, cancellation);

    private static void Visit(
        FeatureSet rows,
        FeatureSet columns,
        bool belowDiagonal,
        ProductsVisitor visit,
        CancellationToken cancellation
    )
    {
        var longestSide = Math.Clamp(MaxBlockValues / rows.Width, 1, Side);
        var side = Math.Min(longestSide, Math.Max(rows.Count, columns.Count));
        var pool = ArrayPool<double>.Shared;
        var leftValues = pool.Rent(side * rows.Width);
        var rightValues = pool.Rent(side * rows.Width);
        var tileValues = pool.Rent(side * side);
        for (var row = 0; row < rows.Count; row += side)
        {
            var left = rows.Read(row, Math.Min(side, rows.Count - row), leftValues);
            var endColumn = belowDiagonal ? row + 1 : columns.Count;
            for (var column = 0; column < endColumn; column += side)
            {
                cancellation.ThrowIfCancellationRequested();
                var onDiagonal = belowDiagonal && column == row;
                var right = onDiagonal
                    ? left
                    : columns.Read(column, Math.Min(side, columns.Count - column), rightValues);
                var tile = new Matrix(tileValues, left.Rows, right.Rows);
                Array.Clear(tileValues, 0, left.Rows * right.Rows);
                Product.AddTo(tile, left, right.Transposed, lowerOnly: onDiagonal);
                for (var i = 0; i < tile.Rows; i++)
                {
                    visit(row + i, column, onDiagonal ? tile.Row(i)[..i] : tile.Row(i));
                }
            }
        }

        pool.Return(leftValues);
        pool.Return(rightValues);
        pool.Return(tileValues);
    }
}
