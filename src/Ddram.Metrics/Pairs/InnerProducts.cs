using System.Buffers;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics.Pairs;

/// <summary>Takes the inner products of one row with the rows from <paramref name="firstColumn"/> on. It may overwrite them.</summary>
internal delegate void ProductsVisitor(int row, int firstColumn, Span<double> products);

/// <summary>Visits the inner products of all pairs of rows, in a fixed order and on the caller's thread, holding one tile of them at a time.</summary>
internal static class InnerProducts
{
    /// <summary>The most rows on a side of a tile. Widening and packing them is then about a tenth of the product's time.</summary>
    public const int Side = 1440;

    // Very wide features, such as raw pixels, take shorter tiles.
    private const int MostBlockValues = 1 << 23;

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
        var side = Math.Min(Math.Clamp(MostBlockValues / rows.Width, 1, Side), Math.Max(rows.Count, columns.Count));
        var pool = ArrayPool<double>.Shared;
        double[] leftValues = pool.Rent(side * rows.Width),
            rightValues = pool.Rent(side * rows.Width),
            tileValues = pool.Rent(side * side);
        for (var row = 0; row < rows.Count; row += side)
        {
            var left = rows.Read(row, Math.Min(side, rows.Count - row), leftValues);
            for (var column = 0; column < (belowDiagonal ? row + 1 : columns.Count); column += side)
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

        Array.ForEach([leftValues, rightValues, tileValues], values => pool.Return(values));
    }
}
