using Ddram.Formats.Numpy;

namespace Ddram.Formats;

/// <summary>A .npy of features, one row for each image.</summary>
internal sealed record FeaturesFile(float[] Values, int Rows, int Width)
{
    /// <exception cref="InvalidDataException">It is not a table of finite numbers with at least two rows.</exception>
    public static FeaturesFile Read(Stream stream)
    {
        var array = Npy.Read(stream);
        if (array.Shape is not [>= 2 and var rows, >= 1 and var width])
        {
            throw new InvalidDataException(
                $"its shape is ({string.Join(", ", array.Shape)}), and features need one row for each of at least 2 images."
            );
        }

        var values = array is { Type: "<f4", FortranOrder: false }
            ? System.Runtime.InteropServices.MemoryMarshal.Cast<byte, float>(array.Data).ToArray()
            : Array.ConvertAll(array.ToDoubles(), value => (float)value);
        return Array.FindIndex(values, value => !float.IsFinite(value)) is >= 0 and var bad
            ? throw new InvalidDataException(
                $"its row {bad / width} holds a NaN or an infinity. Compute the features again."
            )
            : new FeaturesFile(values, (int)rows, (int)width);
    }
}
