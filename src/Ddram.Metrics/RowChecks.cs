using System.Numerics.Tensors;

namespace Ddram.Metrics;

/// <summary>Checks on float32 rows that are laid end to end.</summary>
internal static class RowChecks
{
    public static int Count(ReadOnlySpan<float> rows, int width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        if (rows.Length % width != 0)
        {
            throw new ArgumentException(
                $"{rows.Length} values are not a whole number of rows of {width}.",
                nameof(rows)
            );
        }

        return rows.Length / width;
    }

    public static void RequireFinite(ReadOnlySpan<float> rows)
    {
        if (!rows.IsEmpty && !TensorPrimitives.IsFiniteAll(rows))
        {
            throw new ArgumentException("The rows hold a value that is not finite.", nameof(rows));
        }
    }

    /// <summary>For a score that was told its number of rows beforehand.</summary>
    public static void RequireRoom(ReadOnlySpan<float> rows, int width, int added, int count)
    {
        if (Count(rows, width) > count - added)
        {
            throw new ArgumentException(
                $"{count} rows were announced, and these would make {(long)added + (rows.Length / width)}.",
                nameof(rows)
            );
        }
    }

    /// <summary>No strata at all are allowed too: the rows are then independent.</summary>
    public static void RequireStratumForEach(int count, ReadOnlySpan<int> strata)
    {
        if (!strata.IsEmpty && strata.Length != count)
        {
            throw new ArgumentException($"There are {count} rows, and strata for {strata.Length}.", nameof(strata));
        }
    }

    public static void RequireAll(int added, int count)
    {
        if (added != count)
        {
            throw new InvalidOperationException($"{count} rows were announced, and only {added} were added.");
        }
    }
}
