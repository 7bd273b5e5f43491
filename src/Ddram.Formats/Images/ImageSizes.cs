using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images;

internal sealed record ImageSize(long Width, long Height)
{
    public override string ToString() => $"{Width} x {Height}";
}

/// <summary>The sizes that a set's images have, the commonest first. There is at least one.</summary>
internal sealed class ImageSizes
{
    /// <summary>Photographs may have a hundred thousand sizes. A file of statistics keeps only the commonest.</summary>
    public const int MostSaved = 1_000;

    public const int Columns = 3;

    private ImageSizes(IEnumerable<(ImageSize Size, long Images)> counts) =>
        Counts = [.. counts.OrderByDescending(each => each.Images).ThenBy(each => (each.Size.Width, each.Size.Height))];

    public IReadOnlyList<(ImageSize Size, long Images)> Counts { get; }

    public ImageSize Commonest => Counts[0].Size;

    public bool AreMixed => Counts.Count > 1;

    public long MostPixels => Counts.Max(each => each.Size.Width * each.Size.Height);

    public static ImageSizes Of(ImageSize size, long images) => new([(size, images)]);

    /// <summary>Reads only headers, and passes over those that are unreadable. Null if all are.</summary>
    public static ImageSizes? Of(ImageSet images, IEnumerable<int> indices, CancellationToken cancellation)
    {
        var counts = new Dictionary<ImageSize, long>();
        foreach (var index in indices)
        {
            cancellation.ThrowIfCancellationRequested();
            if (images.LayoutOf(index) is { } layout)
            {
                var size = new ImageSize(layout.Width, layout.Height);
                counts[size] = counts.GetValueOrDefault(size) + 1;
            }
        }

        return counts.Count == 0 ? null : new ImageSizes(counts.Select(each => (each.Key, each.Value)));
    }

    /// <summary>Null unless the array is such as <see cref="ToArray"/> gives.</summary>
    public static ImageSizes? Of(NumpyArray? array)
    {
        if (array is not { Type: [_, 'i' or 'u', ..], Shape: [> 0, Columns] })
        {
            return null;
        }

        var rows = array.ToDoubles().Select(value => (long)value).Chunk(Columns);
        return new ImageSizes(rows.Select(row => (new ImageSize(row[0], row[1]), row[2])));
    }

    /// <summary>A row for each size: the width, the height and the number of images.</summary>
    public NumpyArray ToArray()
    {
        long[] values =
        [
            .. Counts.Take(MostSaved).SelectMany(each => new[] { each.Size.Width, each.Size.Height, each.Images }),
        ];
        return NumpyArray.Of(values, values.Length / Columns, Columns);
    }

    /// <summary>Whether both have as many images of each size, as far as a saved file tells.</summary>
    public bool AreThoseOf(ImageSizes other) => Counts.Take(MostSaved).SequenceEqual(other.Counts.Take(MostSaved));

    public override string ToString() =>
        AreMixed ? $"of mixed sizes, such as {Commonest} and {Counts[1].Size}" : $"{Commonest}";
}
