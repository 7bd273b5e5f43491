using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Models.Extractors;

namespace Ddram.Coordinator.Submission;

/// <summary>Checks that an extractor and one side of a score belong together.</summary>
internal static class FitChecks
{
    /// <exception cref="InputException">They do not. The message names the file at fault.</exception>
    public static void RequireFit(ScoredSamples side, ChosenExtractor extractor)
    {
        if (side is InspectedSet set)
        {
            set.Source.Blame(() => CheckStoredNumbers(set, extractor));
            set.Source.Blame(() => CheckFirstImage(set, extractor));
        }
        else if (side is ModelSamples samples)
        {
            extractor.Source?.Blame(() => CheckModel(samples, extractor));
        }
    }

    /// <exception cref="InvalidDataException">There are too many features.</exception>
    public static void RequireScorable(int width)
    {
        if (width > Limits.FeatureWidth)
        {
            throw new InvalidDataException(
                $"it has {width:N0} features, and the limit is {Limits.FeatureWidth:N0}. Use an extractor with fewer."
            );
        }
    }

    /// <summary>Warns of another tool's Inception features, which cannot be checked.</summary>
    public static IEnumerable<string> NotesOnResize(InspectedSet set, ChosenExtractor extractor)
    {
        if (set.Widths.Count > 0 && extractor.Resize is { } resize && ResizeOf(set) is null)
        {
            yield return $"it does not say how its images were resized, and is taken to be '{resize.Name()}'. Match "
                + "the tool that made it with --resize ('resize' in a job): tensorflow for ADM, EDM and "
                + "torch-fidelity, pytorch for pytorch-fid, clean for clean-fid, or torchmetrics.";
        }
    }

    /// <summary>
    /// Flattened images pass for features, and are then compared as they are with the other side's bytes.
    /// </summary>
    public static IEnumerable<string> NotesOnFlattened(InspectedSet set, ChosenExtractor extractor)
    {
        if (set.Set.Kind == SetKind.Features && extractor.Pixels is not null)
        {
            yield return "its rows are taken as features, and compared with the images' bytes, from 0 to 255 in "
                + "C x H x W order. If they are flattened images, reshape them.";
        }
    }

    /// <summary>Ddram's files that name an extractor and no resizing come from when it had only one.</summary>
    private static string? ResizeOf(InspectedSet set) =>
        set.MadeWithResize ?? (set.MadeWith is null ? null : Resize.Tensorflow.Name());

    /// <summary>Checks the set's features or statistics, if it has any.</summary>
    private static void CheckStoredNumbers(InspectedSet set, ChosenExtractor extractor)
    {
        if (set.Widths.Count == 0)
        {
            return;
        }

        var width = set.Widths.Contains(extractor.Width) ? extractor.Width : set.Widths[0];
        RequireScorable(width);
        if (width != extractor.Width)
        {
            throw new InvalidDataException(
                $"it has {width} features, and the extractor '{extractor.Name}' gives {extractor.Width}. "
                    + "Use a reference that was made with that extractor."
            );
        }

        if (set.MadeWith is not null && set.MadeWith != extractor.Identity)
        {
            throw new InvalidDataException(
                $"it was made with another extractor than '{extractor.Name}'. "
                    + "Use that one, or make the reference again."
            );
        }

        if (extractor.Resize?.Name() is { } wanted && ResizeOf(set) is { } found && found != wanted)
        {
            throw new InvalidDataException(
                $"it was made with the resizing '{found}', and this score uses '{wanted}'. Give both sides the same "
                    + "--resize ('resize' in a job)."
            );
        }
    }

    private static void CheckFirstImage(InspectedSet set, ChosenExtractor extractor)
    {
        if (set.First is not { } first)
        {
            return;
        }

        if (extractor.Network is { } network)
        {
            network.CheckTakes(first.Picture, first.Name);
        }
        else if (extractor.Pixels is { } pixels)
        {
            pixels.RequireFit(first.Picture, first.Name);
        }
        else
        {
            throw new InvalidDataException(
                "it holds images, so the metric needs an 'extractor', as in 'extractor: inception'."
            );
        }
    }

    private static void CheckModel(ModelSamples samples, ChosenExtractor extractor)
    {
        var made = samples.ImageShape;
        if (made is not null)
        {
            extractor.Network?.CheckTakes(made.Channels, made.Height, made.Width);
        }

        if (extractor.Pixels is { } real && (made?.Height != real.Height || made.Width != real.Width))
        {
            throw new InvalidDataException(
                $"it takes images of one size. The model's samples are {string.Join(" x ", samples.Model.Shape)}, "
                    + $"and the reference's images are {real}."
            );
        }
    }
}
