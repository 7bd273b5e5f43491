using Ddram.Formats.Images;

namespace Ddram.Models.Extractors;

internal static class PictureFeatures
{
    // Pictures are decoded as they come, so this bounds the memory that a set of large photographs takes.
    private const long GroupBytes = 64 << 20;

    /// <summary>Decodes an image, and refuses one that the extractor cannot take.</summary>
    /// <exception cref="InvalidDataException">The message names the picture.</exception>
    public static Picture Read(this Extractor extractor, ImageSet images, int index)
    {
        var picture = images.Read(index);
        try
        {
            extractor.CheckTakes(picture.Channels, picture.Height, picture.Width);
            return picture;
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException(
                $"the image '{images.Names[index]}' does not suit the extractor: {error.Message}"
            );
        }
    }

    /// <summary>
    /// One row of features for each picture, in their order. Their sizes may differ: those of one shape are batched
    /// together.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// An image is unreadable, or does not suit the extractor. The message names it.
    /// </exception>
    public static float[] Extract(
        this FeatureSession session,
        ImageSet images,
        IEnumerable<int> indices,
        CancellationToken cancellation
    )
    {
        var (rows, waiting, bytes) = (
            new SortedList<int, float[]>(),
            new List<(int Place, string Name, Picture Picture)>(),
            0L
        );
        void Flush()
        {
            foreach (
                var group in waiting.GroupBy(
                    item => (item.Picture.Channels, item.Picture.Height, item.Picture.Width),
                    (_, items) => items.ToArray()
                )
            )
            {
                var (channels, height, width, first) = group[0].Picture;
                var pixels = new byte[group.Length * first.Length];
                foreach (var (row, item) in group.Index())
                {
                    item.Picture.Pixels.CopyTo(pixels.AsMemory(row * first.Length));
                }

                var features = session.Extract(pixels, [channels, height, width], cancellation);
                foreach (var (item, row) in group.Zip(features.Chunk(features.Length / group.Length)))
                {
                    rows[item.Place] = Array.TrueForAll(row, float.IsFinite)
                        ? row
                        : throw new InvalidDataException(
                            $"the extractor gives a feature that is not finite for '{item.Name}'."
                        );
                }
            }

            (waiting, bytes) = ([], 0);
        }

        foreach (var (place, index) in indices.Index())
        {
            var picture = session.Extractor.Read(images, index);
            waiting.Add((place, images.Names[index], picture));
            if ((bytes += picture.Pixels.Length) > GroupBytes)
            {
                Flush();
            }
        }

        Flush();
        return [.. rows.Values.SelectMany(row => row)];
    }
}
