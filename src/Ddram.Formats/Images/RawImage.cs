namespace Ddram.Formats.Images;

/// <summary>An image's values as its file stores them, before they become bytes.</summary>
/// <param name="White">The value of white, where the file states one other than the type's greatest.</param>
internal sealed record RawImage(ImageLayout Layout, byte[] Data, int? White = null)
{
    /// <summary>Whether its file holds further pictures, which are not read.</summary>
    public bool HasFurtherPages { get; init; }

    private int Colours => Layout.Channels < 3 ? 1 : 3;

    /// <summary>
    /// The values without alpha, a row of one channel at a time, in C×H×W order. Each row is overwritten by the next.
    /// </summary>
    public IEnumerable<double[]> Rows()
    {
        var (type, channels, height, width, order) = Layout;
        var row = new double[width];
        var interleaved = new double[width * channels];
        for (var channel = 0; channel < Colours; channel++)
        {
            for (var y = 0; y < height; y++)
            {
                if (order == PixelOrder.ChannelsFirst)
                {
                    type.Widen(Data.AsSpan(((channel * height) + y) * width * type.Size), row);
                }
                else
                {
                    type.Widen(Data.AsSpan(y * interleaved.Length * type.Size), interleaved);
                    for (var x = 0; x < width; x++)
                    {
                        row[x] = interleaved[(x * channels) + channel];
                    }
                }

                yield return row;
            }
        }
    }

    /// <param name="range">
    /// Black and white, for values of more than 8 bits. Without it, 16 bits keep their high byte.
    /// </param>
    /// <returns>One channel if every pixel is grey, however the file stores it, and otherwise three.</returns>
    /// <exception cref="InvalidDataException">
    /// A value is not finite, or the values need a range and none is given.
    /// </exception>
    public Picture ToPicture(ValueRange? range)
    {
        var area = Layout.Height * Layout.Width;
        var planes = Layout.Type.IsUInt8 && White is null ? CopiedPlanes() : ScaledPlanes(RangeToUse(range));
        var isGrey = Colours == 1 || planes.AsSpan(0, 2 * area).SequenceEqual(planes.AsSpan(area));
        return isGrey
            ? new Picture(1, Layout.Height, Layout.Width, planes.AsMemory(0, area))
            : new Picture(3, Layout.Height, Layout.Width, planes);
    }

    /// <exception cref="InvalidDataException">It is a NaN or an infinity.</exception>
    public static void RequireFinite(double value)
    {
        if (!double.IsFinite(value))
        {
            throw new InvalidDataException("it holds a NaN or an infinity.");
        }
    }

    /// <summary>Null stands for the high byte of 16 bits.</summary>
    private ValueRange? RangeToUse(ValueRange? given)
    {
        if (given is not null && !Layout.Type.IsUInt8)
        {
            return given;
        }

        if (White is { } white)
        {
            return new ValueRange(0, white);
        }

        if (!Layout.Type.IsUInt16)
        {
            throw new InvalidDataException($"its values are {Layout.Type}, so it needs --range LOW,HIGH.");
        }

        return null;
    }

    private byte[] CopiedPlanes()
    {
        var area = Layout.Height * Layout.Width;
        if (Layout.Order == PixelOrder.ChannelsFirst)
        {
            return Data[..(Colours * area)];
        }

        var channels = Layout.Channels;
        var planes = new byte[Colours * area];
        for (var channel = 0; channel < Colours; channel++)
        {
            var plane = planes.AsSpan(channel * area, area);
            ReadOnlySpan<byte> source = Data.AsSpan(channel);
            for (var i = 0; i < plane.Length; i++)
            {
                plane[i] = source[i * channels];
            }
        }

        return planes;
    }

    private byte[] ScaledPlanes(ValueRange? range)
    {
        var planes = new byte[Colours * Layout.Height * Layout.Width];
        var filled = 0;
        foreach (var row in Rows())
        {
            for (var x = 0; x < row.Length; x++)
            {
                RequireFinite(row[x]);
                planes[filled + x] = range?.ToByte(row[x]) ?? (byte)((int)row[x] >> 8);
            }

            filled += row.Length;
        }

        return planes;
    }
}
