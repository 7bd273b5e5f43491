namespace Ddram.Formats.Images;

/// <summary>What a set's values mean, judged over the whole set before any of it is scored.</summary>
/// <param name="Range">What to read the images with. Null where they need none.</param>
/// <param name="Notes">Sentences that the user should see.</param>
internal sealed record ValueSurvey(ValueRange? Range, IReadOnlyList<string> Notes)
{
    private const string HowToSettle = "--range LOW,HIGH ('range' in a job)";

    // So many of the first images are decoded, to see whether they are all but black.
    private const int ImagesSampled = 16;

    private static readonly ValueRange[] UsualRanges = [new(0, 1), new(-1, 1), new(0, 255)];

    /// <param name="given">The user's own range, if there is one.</param>
    /// <exception cref="InvalidDataException">
    /// The set is damaged or holds a NaN, or its range is needed and not clear.
    /// </exception>
    public static ValueSurvey Of(ImageSet images, ValueRange? given, CancellationToken cancellation)
    {
        images.Verify();
        var tally = new ValueTally(given is null ? UsualRanges : [.. UsualRanges, given]);
        for (var index = 0; index < images.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            images.LookAtDeepValues(index, tally.Add);
        }

        var survey = tally.Count == 0 ? new ValueSurvey(null, [.. NotesOnBytes(images)]) : Judge(tally, given);
        return survey with { Notes = [.. survey.Notes, .. NotesOnEmptyEnd(images), .. NotesOnPages(tally)] };
    }

    /// <summary>For a set that has values of more than 8 bits.</summary>
    private static ValueSurvey Judge(ValueTally tally, ValueRange? given)
    {
        if (given is not null)
        {
            return new ValueSurvey(given, [.. NotesOnGiven(tally, given)]);
        }

        if (tally.HasUnscaled)
        {
            return Infer(tally);
        }

        var dim =
            $"most of its 16-bit images reach only {tally.GreatestOfDim}, and white is 65535, so they are read as "
            + $"very dark. If they hold fewer bits, give {HowToSettle}, such as 0,255 or 0,4095.";
        return new ValueSurvey(null, tally.IsMostlyDim16Bit ? [dim] : []);
    }

    private static IEnumerable<string> NotesOnGiven(ValueTally tally, ValueRange given)
    {
        if (tally.OvershootsOften(given))
        {
            yield return $"its values run {Extremes(tally)}, and many lie far outside the range {given}, so they are "
                + $"clipped. Check {HowToSettle}.";
        }
        else if (!tally.Fits(given) && Array.Find(UsualRanges, tally.Fits) is { } likelier)
        {
            yield return $"its values run {Extremes(tally)}, which looks like {likelier}, and are read as {given}. "
                + $"{HowToSettle} covers both sides: if they differ, leave it out or rescale one.";
        }
    }

    private static IEnumerable<string> NotesOnPages(ValueTally tally)
    {
        if (tally.FilesWithFurtherPages > 0)
        {
            yield return $"only the first page of a TIFF file is scored, and {tally.FilesWithFurtherPages:N0} have more.";
        }
    }

    private static ValueSurvey Infer(ValueTally tally)
    {
        if (tally.HasUInt16)
        {
            throw new InvalidDataException(
                "it mixes 16-bit images with floats or other integers, which can hardly share a range. Save "
                    + "them all in one way."
            );
        }

        var fitting = UsualRanges.Where(tally.Fits).ToList();
        if (fitting.Count != 1)
        {
            throw new InvalidDataException(
                $"its values run {Extremes(tally)}, which does not tell what is black and what is white. Give "
                    + $"those with {HowToSettle}, such as -1,1."
            );
        }

        if (fitting[0].High > 1 && tally.IsMostlyNearlyBlack)
        {
            throw new InvalidDataException(
                $"its values run {Extremes(tally)}, but most of its images stay below 2, so a few may have diverged. "
                    + $"Give black and white with {HowToSettle}, such as -1,1."
            );
        }

        var taken =
            $"its values run {Extremes(tally)}, so the range is taken as {fitting[0]}. To set another, give "
            + $"{HowToSettle}.";
        return new ValueSurvey(fitting[0], [taken]);
    }

    private static string Extremes(ValueTally tally) => $"from {tally.Least:G6} to {tally.Greatest:G6}";

    // An array that was made with numpy.zeros, and filled by a sampler that stopped early, ends like this.
    private static IEnumerable<string> NotesOnEmptyEnd(ImageSet images)
    {
        bool IsEmpty(int index) => !images.ReadBytes(index).AsSpan().ContainsAnyExcept((byte)0);

        if (images is ImageArray && !IsEmpty(0) && IsEmpty(images.Count - 1))
        {
            yield return "its last image is all zeros. If the array was never filled to its end, cut off the rest.";
        }
    }

    // Floats from 0 to 1 that were cast to bytes without scaling come out like this, and so do masks.
    private static IEnumerable<string> NotesOnBytes(ImageSet images)
    {
        var sampled = Math.Min(ImagesSampled, images.Count);
        var areAllBlack = Enumerable
            .Range(0, sampled)
            .All(index => !images.Read(index).Pixels.Span.ContainsAnyExceptInRange((byte)0, (byte)1));
        if (areAllBlack)
        {
            yield return $"its first {sampled} images hold no value above 1, and white is 255, "
                + "so they are read as black. If they were cast to bytes without scaling, save them again.";
        }
    }
}
