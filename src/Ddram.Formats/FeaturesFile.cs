using System.Numerics.Tensors;
using Ddram.Formats.Arrays;

namespace Ddram.Formats;

/// <summary>Features that a file holds, one row for each image.</summary>
internal sealed record FeaturesFile(float[] Values, int Rows, int Width)
{
    private const int ValuesInBlock = 1 << 16;

    // A smaller table could be symmetric by chance.
    private const int MinCovarianceWidth = 5;

    /// <summary>Whether an array has the type and shape of features: floats, as N×d, N×d×1×1 or N×1×1×d.</summary>
    public static bool Is(StoredArray array) =>
        array.Type.IsFloat && array.Shape is [_, _] or [_, _, 1, 1] or [_, 1, 1, _];

    /// <exception cref="InvalidDataException">It is not a table of finite numbers with at least two rows.</exception>
    public static FeaturesFile Read(StoredArray array)
    {
        var rows = array.Shape[0];
        var width = Strides.Count(array.Shape.AsSpan(1));
        if (rows < 2 || width < 1)
        {
            throw new InvalidDataException(
                $"its array is {array}, and features need one row for each of at least 2 images."
            );
        }

        if (rows * width > Array.MaxLength / sizeof(float))
        {
            throw new InvalidDataException(
                $"its array, {array}, takes more than 2 GB, the limit. Give fewer rows, or the statistics of them all."
            );
        }

        // This comes first, since it finds a false length before any memory is taken for it.
        array.Verify();
        var features = new FeaturesFile(ReadValues(array, (int)rows, (int)width), (int)rows, (int)width);
        if (features.IsCovariance())
        {
            throw new InvalidDataException(
                $"its array, {array}, is symmetric: a covariance, and not features. Save statistics under the "
                    + "keys 'mu' and 'sigma'."
            );
        }

        return features;
    }

    private static float[] ReadValues(StoredArray array, int rows, int width)
    {
        var values = new float[rows * width];
        var rowsInBlock = Math.Clamp(ValuesInBlock / width, 1, rows);
        var block = new double[rowsInBlock * width];
        for (var first = 0; first < rows; first += rowsInBlock)
        {
            var count = Math.Min(rowsInBlock, rows - first);
            array.Type.Widen(array.ReadRows(first, count), block.AsSpan(0, count * width));
            TensorPrimitives.ConvertTruncating<double, float>(
                block.AsSpan(0, count * width),
                values.AsSpan(first * width)
            );
        }

        var bad = Array.FindIndex(values, value => !float.IsFinite(value));
        if (bad >= 0)
        {
            throw new InvalidDataException(
                $"its row {bad / width} holds a NaN or an infinity. Compute the features again."
            );
        }

        return values;
    }

    private bool IsCovariance() =>
        Rows == Width
        && Width >= MinCovarianceWidth
        && StatisticsFile.IsCovariance(Width, (row, column) => Values[(row * Width) + column]);
}
