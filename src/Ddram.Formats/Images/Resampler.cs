namespace Ddram.Formats.Images;

/// <summary>A filter of Pillow's.</summary>
/// <param name="Support">It is 0 beyond this distance.</param>
internal sealed record ResamplingFilter(double Support, Func<double, double> Weight)
{
    public static ResamplingFilter Box { get; } = new(0.5, x => x is > -0.5 and <= 0.5 ? 1 : 0);

    /// <summary>Keys' cubic with a = -1/2.</summary>
    public static ResamplingFilter Bicubic { get; } = new(2, x => Math.Abs(x) switch
            {
                < 1 and var t => (((1.5 * t) - 2.5) * t * t) + 1,
                < 2 and var t => (((((t - 5) * t) + 8) * t) - 4) * -0.5,
                _ => 0,
            });
}

/// <summary>The length that an axis is resized to, and the stretch of that which is kept.</summary>
internal sealed record ResizedAxis(long Length, long Start, int Kept)
{
    public static ResizedAxis Whole(int length) => new(length, Start: 0, length);

    public static ResizedAxis Centre(long length, int kept) => new(length, (length - kept) / 2, kept);
}

/// <summary>
/// Resizes pictures to the same bytes as Pillow does: along the rows and then down the columns, with weights in fixed
/// point, and rounding to bytes after each pass.
/// </summary>
internal static class Resampler
{
    private const int FractionBits = 22;
    private const int Half = 1 << (FractionBits - 1);

    public static Picture Resize(Picture picture, ResamplingFilter filter, ResizedAxis height, ResizedAxis width)
    {
        // Pillow shrinks a very tall picture down its columns first, which rounds differently.
        if (picture.Height > 100L * picture.Width && height.Length < picture.Height)
        {
            var shorter = InTwoPasses(picture, filter, height, ResizedAxis.Whole(picture.Width));
            return InTwoPasses(shorter, filter, ResizedAxis.Whole(shorter.Height), width);
        }

        return InTwoPasses(picture, filter, height, width);
    }

    private static Picture InTwoPasses(Picture picture, ResamplingFilter filter, ResizedAxis height, ResizedAxis width)
    {
        var across = TapsOf(picture.Width, width, filter);
        var down = TapsOf(picture.Height, height, filter);

        // Only the rows that the second pass reads go through the first.
        var top = down[0].First;
        var rows = down[^1].First + down[^1].Weights.Length - top;
        var narrowed = new byte[rows * width.Kept];
        var sums = new int[width.Kept];
        var pixels = new byte[picture.Channels * height.Kept * width.Kept];
        for (var channel = 0; channel < picture.Channels; channel++)
        {
            for (var y = 0; y < rows; y++)
            {
                var row = picture.Pixels.Span.Slice(
                    ((channel * picture.Height) + top + y) * picture.Width,
                    picture.Width
                );
                AlongRow(row, across, narrowed.AsSpan(y * width.Kept, width.Kept));
            }

            for (var y = 0; y < height.Kept; y++)
            {
                var target = pixels.AsSpan(((channel * height.Kept) + y) * width.Kept, width.Kept);
                DownColumns(narrowed.AsSpan((down[y].First - top) * width.Kept), down[y].Weights, sums, target);
            }
        }

        return new Picture(picture.Channels, height.Kept, width.Kept, pixels);
    }

    private static void AlongRow(ReadOnlySpan<byte> row, Taps[] taps, Span<byte> target)
    {
        for (var x = 0; x < target.Length; x++)
        {
            var (first, weights) = taps[x];
            var values = row.Slice(first, weights.Length);
            var sum = Half;
            for (var i = 0; i < weights.Length; i++)
            {
                sum += values[i] * weights[i];
            }

            target[x] = ToByte(sum);
        }
    }

    private static void DownColumns(ReadOnlySpan<byte> rows, int[] weights, Span<int> sums, Span<byte> target)
    {
        sums.Fill(Half);
        for (var i = 0; i < weights.Length; i++)
        {
            var row = rows.Slice(i * sums.Length, sums.Length);
            var weight = weights[i];
            for (var x = 0; x < sums.Length; x++)
            {
                sums[x] += row[x] * weight;
            }
        }

        for (var x = 0; x < sums.Length; x++)
        {
            target[x] = ToByte(sums[x]);
        }
    }

    private static byte ToByte(int sum) => (byte)Math.Clamp(sum >> FractionBits, 0, byte.MaxValue);

    private static Taps[] TapsOf(int length, ResizedAxis axis, ResamplingFilter filter)
    {
        var scale = (double)length / axis.Length;

        // To shrink is also to blur: the filter widens, so that every pixel counts.
        var widening = Math.Max(1, scale);
        var narrowing = 1 / widening;
        var reach = filter.Support * widening;
        var taps = new Taps[axis.Kept];
        for (var i = 0; i < taps.Length; i++)
        {
            var centre = (axis.Start + i + 0.5) * scale;
            var first = Math.Max(0, (int)(centre - reach + 0.5));
            var weights = new double[Math.Min(length, (int)(centre + reach + 0.5)) - first];
            var total = 0.0;
            for (var j = 0; j < weights.Length; j++)
            {
                weights[j] = filter.Weight((first + j - centre + 0.5) * narrowing);
                total += weights[j];
            }

            taps[i] = new Taps(first, Array.ConvertAll(weights, weight => ToFixedPoint(weight / total)));
        }

        return taps;
    }

    private static int ToFixedPoint(double weight) =>
        (int)((weight * (1 << FractionBits)) + Math.CopySign(0.5, weight));

    /// <summary>The pixels that one new pixel is the weighted sum of.</summary>
    private readonly record struct Taps(int First, int[] Weights);
}
