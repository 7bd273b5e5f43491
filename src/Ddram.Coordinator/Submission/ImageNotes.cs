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
            .Where(folder => !BlockOfSeeds().IsMatch(folder))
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
        if (run.ImageShape is not { } made || reference.ImageShape is not { } real)
        {
            yield break;
        }

        if (made.Width != real.Width || made.Height != real.Height)
        {
            yield return $"its first image is {real.Width} x {real.Height}, and the first that is scored against it is "
                + $"{made.Width} x {made.Height}. A difference in size adds to the distance.";
        }
    }

    // Ddram and EDM save a thousand images to a folder, under names such as 001000.
    [GeneratedRegex(@"(^|[/\\])[0-9]{5,}$")]
    private static partial Regex BlockOfSeeds();
}
