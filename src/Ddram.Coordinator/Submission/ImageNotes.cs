using System.Text.RegularExpressions;
using Ddram.Formats.Images;

namespace Ddram.Coordinator.Submission;

/// <summary>Warnings about images that can be scored, but whose score may not mean what its user thinks.</summary>
internal static partial class ImageNotes
{
    /// <summary>For the Inception Score, whose every split needs a mix of classes.</summary>
    public static IEnumerable<string> OnOrder(ImageSet images)
    {
        var folders = Enumerable
            .Range(0, images.Count)
            .Select(index => Path.GetDirectoryName(images.NameOf(index)) ?? "")
            .Where(folder => !BlockOfSeedsOrShard().IsMatch(folder))
            .Distinct()
            .Count();
        if (folders > 1)
        {
            yield return $"its images lie in {folders:N0} folders, and the Inception Score splits them in order of "
                + "path. If each folder is a class, that score comes out too low: mix the images in one folder.";
        }
    }

    /// <summary>For a reference. An extractor sees how sharp an image is, whatever size it brings it to.</summary>
    public static IEnumerable<string> OnSize(ScoredSamples run, InspectedSet reference)
    {
        if (SizesOf(run) is not { } made || reference.Sizes is not { } real)
        {
            yield break;
        }

        var areAlike = real.AreMixed || made.AreMixed ? real.AreThoseOf(made) : real.Commonest == made.Commonest;
        if (!areAlike)
        {
            yield return $"its images are {real}, and those that are scored against it are {made}. "
                + "A difference in size adds to the distance.";
        }
    }

    private static ImageSizes? SizesOf(ScoredSamples samples) =>
        samples switch
        {
            InspectedSet set => set.Sizes,
            ModelSamples { ImageShape: { } shape } model => ImageSizes.Of(
                new ImageSize(shape.Width, shape.Height),
                model.Seeds
            ),
            _ => null,
        };

    // Ddram and EDM save a thousand images to a folder, under names such as 001000. Nor is a shard a class.
    [GeneratedRegex(@"(^|[/\\])[0-9]{5,}$|\.(tar|tar\.gz|tgz)$")]
    private static partial Regex BlockOfSeedsOrShard();
}
