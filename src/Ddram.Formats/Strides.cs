namespace Ddram.Formats;

/// <summary>
/// Arithmetic on the shapes of arrays. A stride is how many elements lie between neighbours along an axis.
/// </summary>
internal static class Strides
{
    /// <summary>The strides of a C-ordered array, in elements.</summary>
    public static long[] Of(long[] shape) => [.. shape.Select((_, axis) => Count(shape.AsSpan(axis + 1)))];

    /// <summary>The strides of a Fortran-ordered array, whose first index changes fastest.</summary>
    public static long[] OfFortran(long[] shape) => [.. shape.Select((_, axis) => Count(shape.AsSpan(0, axis)))];

    public static long Count(ReadOnlySpan<long> shape)
    {
        long count = 1;
        foreach (var length in shape)
        {
            count *= length;
        }

        return count;
    }

    /// <summary>Copies a strided view into C order.</summary>
    public static T[] Gather<T>(ReadOnlySpan<T> source, long offset, long[] shape, long[] strides)
    {
        var values = new T[Count(shape)];
        var index = new long[shape.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = source[(int)offset];

            // Count up like an odometer: an axis that is full goes back to 0, and carries to the one before.
            for (var axis = shape.Length - 1; axis >= 0; axis--)
            {
                offset += strides[axis];
                index[axis]++;
                if (index[axis] < shape[axis])
                {
                    break;
                }

                offset -= strides[axis] * shape[axis];
                index[axis] = 0;
            }
        }

        return values;
    }
}
