using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>Settles the shape of a sample, for a graph that may leave its height and width free.</summary>
internal static class FreeSize
{
    /// <summary>Without the batch.</summary>
    /// <param name="size">The key <c>size</c>.</param>
    /// <exception cref="InvalidDataException">A length is unknown, or the key does not fit the input.</exception>
    public static long[] ShapeOf(ValueInfoProto sample, HeightAndWidth? size)
    {
        long?[] shape = [.. Signature.ShapeOf(sample).Skip(1)];
        var lengths = Signature.Describe(sample);
        if (size is not null)
        {
            if (
                shape is not [var channels, var height, var width]
                || (height ?? size.Height) != size.Height
                || (width ?? size.Width) != size.Width
            )
            {
                throw new InvalidDataException(
                    $"its input '{sample.Name}' is {lengths}, and 'size' is {size}. "
                        + "Remove 'size', or export it with its height and width dynamic."
                );
            }

            shape = [channels, size.Height, size.Width];
        }

        if (shape.Length == 0 || shape.Contains(null))
        {
            var advice = shape is [not null, _, _]
                ? "Give its height and width, as in 'size: 32' or 'size: [32, 48]'."
                : "Export it with only the first axis dynamic.";
            throw new InvalidDataException(
                $"the size of its sample is not fixed: the input '{sample.Name}' is {lengths}. {advice}"
            );
        }

        return [.. shape.Select(length => length.GetValueOrDefault())];
    }
}
