using Ddram.Formats.Images;

namespace Ddram.Models.Extractors;

/// <summary>Runs an extractor over the images of a set.</summary>
internal static class PictureFeatures
{
    /// <summary>Refuses a picture that the extractor cannot take.</summary>
    /// <exception cref="InvalidDataException">The message names the picture.</exception>
    public static void CheckTakes(this Extractor extractor, Picture picture, string name)
    {
        try
        {
            extractor.CheckTakes(picture.Channels, picture.Height, picture.Width);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"the image '{name}' does not suit the extractor: {error.Message}");
        }
    }

    /// <summary>
    /// One row of features for each picture, in their order. Their sizes may differ: those of one shape are batched
    /// together. The next pictures are decoded while the extractor runs.
    /// </summary>
    /// <param name="range">Black and white, from <see cref="ValueSurvey"/>.</param>
    /// <param name="crop">The side of the <see cref="CentreCrop"/> that each picture gets first, if any.</param>
    /// <param name="onDone">Is told how many pictures each batch had, on any thread.</param>
    /// <exception cref="InvalidDataException">
    /// An image is unreadable, or does not suit the extractor. The message names it.
    /// </exception>
    public static float[] Extract(
        this FeatureSession session,
        ImageSet images,
        IEnumerable<int> indices,
        ValueRange? range,
        int? crop,
        Action<int>? onDone,
        CancellationToken cancellation
    )
    {
        List<float> features = [];
        foreach (
            var group in new PictureGroups(images, range, session.Batch) { Crop = crop }.Read(indices, cancellation)
        )
        {
            foreach (var (index, picture) in group)
            {
                session.Extractor.CheckTakes(picture, images.NameOf(index));
            }

            var rows = ExtractByShape(session, [.. group.Select(item => item.Picture)], onDone, cancellation);
            foreach (var (row, (index, _)) in rows.Zip(group))
            {
                if (!Array.TrueForAll(row, float.IsFinite))
                {
                    throw new InvalidDataException(
                        $"the extractor gives a feature that is not finite for '{images.NameOf(index)}'."
                    );
                }

                features.AddRange(row);
            }
        }

        return [.. features];
    }

    /// <summary>The same for the extractor <c>identity</c>, whose features are the pictures' bytes.</summary>
    /// <exception cref="InvalidDataException">
    /// An image is unreadable, or of another size. The message names it.
    /// </exception>
    public static float[] Extract(
        this PixelShape shape,
        ImageSet images,
        IEnumerable<int> indices,
        ValueRange? range,
        int? crop,
        CancellationToken cancellation
    )
    {
        List<float> features = [];
        var groups = new PictureGroups(images, range, wantedCount: 1) { Crop = crop }.Read(indices, cancellation);
        foreach (var (index, picture) in groups.SelectMany(group => group))
        {
            shape.RequireFit(picture, images.NameOf(index));
            features.AddRange(shape.ValuesOf(picture));
        }

        return [.. features];
    }

    private static float[][] ExtractByShape(
        FeatureSession session,
        List<Picture> pictures,
        Action<int>? onDone,
        CancellationToken cancellation
    )
    {
        var rows = new float[pictures.Count][];
        var byShape = Enumerable
            .Range(0, pictures.Count)
            .GroupBy(place => (pictures[place].Channels, pictures[place].Height, pictures[place].Width));
        foreach (var alike in byShape)
        {
            var (channels, height, width) = alike.Key;
            var places = alike.ToArray();
            var pixels = Joined([.. places.Select(place => pictures[place].Pixels)]);
            var features = session.Extract(pixels, [channels, height, width], onDone, cancellation);
            foreach (var (place, row) in places.Zip(features.Chunk(features.Length / places.Length)))
            {
                rows[place] = row;
            }
        }

        return rows;
    }

    private static ReadOnlyMemory<byte> Joined(ReadOnlyMemory<byte>[] images)
    {
        // A large photograph comes alone, and a copy of it would be large too.
        if (images is [var only])
        {
            return only;
        }

        var joined = new byte[images.Length * images[0].Length];
        for (var i = 0; i < images.Length; i++)
        {
            images[i].CopyTo(joined.AsMemory(i * images[0].Length));
        }

        return joined;
    }
}
