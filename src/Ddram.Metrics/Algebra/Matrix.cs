namespace Ddram.Metrics.Algebra;

/// <summary>A strided view of float64 values. Transposing and slicing copy nothing.</summary>
internal readonly record struct Matrix(
    double[] Values,
    int Rows,
    int Columns,
    int Offset,
    int RowStride,
    int ColumnStride
)
{
    public Matrix(double[] values, int rows, int columns)
        : this(values, rows, columns, 0, columns, 1) { }

    public Matrix(int rows, int columns)
        : this(new double[checked(rows * columns)], rows, columns) { }

    public Matrix Transposed => new(Values, Columns, Rows, Offset, ColumnStride, RowStride);

    public ref double this[int row, int column] => ref Values[Offset + (row * RowStride) + (column * ColumnStride)];

    /// <summary>One row of a matrix that is not transposed.</summary>
    public Span<double> Row(int row) => Values.AsSpan(Offset + (row * RowStride), Columns);

    public Matrix Slice(int row, int rows, int column, int columns) =>
        new(Values, rows, columns, Offset + (row * RowStride) + (column * ColumnStride), RowStride, ColumnStride);

    public double Trace()
    {
        double trace = 0;
        for (var i = 0; i < Rows; i++)
        {
            trace += this[i, i];
        }

        return trace;
    }
}
