using System.Numerics.Tensors;

namespace Ddram.Formats.Images;

/// <summary>Counts how the values of images with more than 8 bits lie against some ranges.</summary>
internal sealed class ValueTally(ValueRange[] ranges)
{
    // Samplers overshoot, so a few values may lie well outside.
    private const double MaxShareFarOutside = 0.01;

    // Real 16-bit images pass a quarter of white somewhere.
    private const int Dim16BitBelow = 1 << 14;

    // An image that stays below this is meant for 0..1 or −1..1, and on 0..255 it would be black.
    private const double NearlyBlackBelow = 2;

    private int _images;
    private int _nearlyBlackImages;
    private int _images16Bit;
    private int _dim16BitImages;
    private readonly long[] _farOutside = new long[ranges.Length];

    /// <summary>The number of values so far.</summary>
    public long Count { get; private set; }

    public double Least { get; private set; } = double.PositiveInfinity;

    public double Greatest { get; private set; } = double.NegativeInfinity;

    public bool HasUInt16 { get; private set; }

    /// <summary>Whether some values are floats, or integers whose type does not tell what is white.</summary>
    public bool HasUnscaled { get; private set; }

    /// <summary>Whether most 16-bit images are so dark that they probably hold fewer bits.</summary>
    public bool IsMostlyDim16Bit => 2 * _dim16BitImages > _images16Bit;

    /// <summary>The greatest value in those dark images.</summary>
    public double GreatestOfDim { get; private set; }

    /// <summary>Whether most images would be black on 0..255, though a few stray ones may reach its white.</summary>
    public bool IsMostlyNearlyBlack => 2 * _nearlyBlackImages > _images;

    /// <summary>The files that hold more pictures than their first.</summary>
    public int FilesWithFurtherPages { get; private set; }

    /// <exception cref="InvalidDataException">It holds a NaN or an infinity.</exception>
    public void Add(RawImage image)
    {
        FilesWithFurtherPages += image.HasFurtherPages ? 1 : 0;
        var type = image.Layout.Type;
        if (type.IsUInt8)
        {
            return;
        }

        HasUInt16 |= type.IsUInt16;
        HasUnscaled |= !type.IsUInt16;
        var greatest = image.Rows().Max(Add);
        _images++;
        _nearlyBlackImages += greatest < NearlyBlackBelow ? 1 : 0;
        if (type.IsUInt16 && image.White is null)
        {
            Add16Bit(greatest);
        }
    }

    /// <summary>Whether the values reach into both outer quarters of a range, and seldom lie far outside it.</summary>
    public bool Fits(ValueRange range) =>
        Least < range.Low + Quarter(range) && Greatest > range.High - Quarter(range) && !OvershootsOften(range);

    /// <summary>Whether 1% of the values or more lie outside a range by over a quarter of its width.</summary>
    public bool OvershootsOften(ValueRange range) =>
        _farOutside[Array.IndexOf(ranges, range)] >= MaxShareFarOutside * Count;

    private static double Quarter(ValueRange range) => (range.High - range.Low) / 4;

    private void Add16Bit(double greatest)
    {
        _images16Bit++;
        if (greatest < Dim16BitBelow)
        {
            _dim16BitImages++;
            GreatestOfDim = Math.Max(GreatestOfDim, greatest);
        }
    }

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
