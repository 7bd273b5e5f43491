using System.Numerics.Tensors;

namespace Ddram.Formats.Images;

/// <summary>Counts how the values of images with more than 8 bits lie against some ranges.</summary>
internal sealed class ValueTally(ValueRange[] ranges)
{
    // Samplers overshoot, so a few values may lie well outside.
    private const double MaxShareFarOutside = 0.01;

    private readonly long[] _farOutside = new long[ranges.Length];

    /// <summary>The number of values so far.</summary>
    public long Count { get; private set; }

    public double Least { get; private set; } = double.PositiveInfinity;

    public double Greatest { get; private set; } = double.NegativeInfinity;

    public bool HasUInt16 { get; private set; }

    /// <summary>Whether some values are floats, or integers whose type does not tell what is white.</summary>
    public bool HasUnscaled { get; private set; }

    /// <summary>Over the 16-bit images whose white is 65,535. Null if there are none.</summary>
    public double? Greatest16Bit { get; private set; }

    /// <exception cref="InvalidDataException">It holds a NaN or an infinity.</exception>
    public void Add(RawImage image)
    {
        var type = image.Layout.Type;
        if (type.IsUInt8)
        {
            return;
        }

        HasUInt16 |= type.IsUInt16;
        HasUnscaled |= !type.IsUInt16;
        foreach (var row in image.Rows())
        {
            var greatest = Add(row);
            if (type.IsUInt16 && image.White is null)
            {
                Greatest16Bit = Math.Max(Greatest16Bit ?? 0, greatest);
            }
        }
    }

    /// <summary>Whether the values reach into both outer quarters of a range, and seldom lie far outside it.</summary>
    public bool Fits(ValueRange range) =>
        Least < range.Low + Quarter(range) && Greatest > range.High - Quarter(range) && !OvershootsOften(range);

    /// <summary>Whether 1% of the values or more lie outside a range by over a quarter of its width.</summary>
    public bool OvershootsOften(ValueRange range) =>
        _farOutside[Array.IndexOf(ranges, range)] >= MaxShareFarOutside * Count;

    private static double Quarter(ValueRange range) => (range.High - range.Low) / 4;

    /// <returns>The row's greatest value.</returns>
    private double Add(double[] row)
    {
        // A NaN anywhere in the row comes out as both of these.
        var least = TensorPrimitives.Min<double>(row);
        var greatest = TensorPrimitives.Max<double>(row);
        RawImage.RequireFinite(least);
        RawImage.RequireFinite(greatest);
        Least = Math.Min(Least, least);
        Greatest = Math.Max(Greatest, greatest);
        Count += row.Length;
        for (var i = 0; i < ranges.Length; i++)
        {
            var low = ranges[i].Low - Quarter(ranges[i]);
            var high = ranges[i].High + Quarter(ranges[i]);
            if (least < low || greatest > high)
            {
                _farOutside[i] += row.Count(value => value < low || value > high);
            }
        }

        return greatest;
    }
}
