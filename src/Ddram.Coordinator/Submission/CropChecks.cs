using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;

namespace Ddram.Coordinator.Submission;

/// <summary>Checks that a crop suits the sides of a score. Only images can be cropped.</summary>
internal static class CropChecks
{
    /// <summary>The sides as an extractor sees them.</summary>
    /// <param name="metric">What a message about the whole metric names.</param>
    /// <exception cref="Jobs.InputException">A model makes no images, or statistics have another crop.</exception>
    public static ScoredSamples[] Apply(
        int? crop,
        IReadOnlyList<ScoredSamples> sides,
        Source metric,
        SourceFiles sources
    )
    {
        if (crop is not { } size)
        {
            return [.. sides];
        }

        if (sides.OfType<ModelSamples>().Any(samples => samples.ImageShape is null))
        {
            throw metric.Error("'crop' is for images, and the model's samples are none. Remove that key.");
        }

        foreach (var set in sides.OfType<InspectedSet>().Where(set => set.Widths.Count > 0))
        {
            CheckStoredNumbers(set, size, sources);
        }

        return [.. sides.Select(side => side.CroppedTo(size))];
    }

    private static void CheckStoredNumbers(InspectedSet set, int size, SourceFiles sources)
    {
        if (set.MadeWithCrop is { } made && made != size)
        {
            throw set.Source.Error(
                $"it was made with the crop {made}, and this score uses {size}. Give both sides the same --crop "
                    + "('crop' in a job)."
            );
        }

        var isKnownToFit = set.Sizes is { AreMixed: false } sizes && sizes.Commonest == new ImageSize(size, size);
        if (!isKnownToFit)
        {
            sources.Note(
                set.Source,
                [$"its statistics or features cannot be cropped. They should be those of images of {size} x {size}."]
            );
        }
    }
}
