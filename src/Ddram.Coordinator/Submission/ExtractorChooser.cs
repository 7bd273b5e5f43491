using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Extractors;

namespace Ddram.Coordinator.Submission;

/// <summary>Turns the extractor that a job names into one that is known to fit every side of a score.</summary>
internal sealed class ExtractorChooser(SourceFiles sources)
{
    // For an extractor whose file does not state its width: the width that its first use gave it, by its hash.
    private readonly Dictionary<string, int> _learntWidths = [];

    /// <param name="source">Null if the job names none.</param>
    /// <param name="resize">Null if the job names none.</param>
    /// <param name="withSpatial">Whether the job needs sFID's spatial features.</param>
    /// <exception cref="InputException">The extractor cannot score one of the sides.</exception>
    public async Task<ChosenExtractor> ChooseAsync(
        Source? source,
        Resize? resize,
        bool withSpatial,
        IReadOnlyList<ScoredSamples> sides
    )
    {
        var options = new InceptionOptions(resize ?? InceptionOptions.Default.Resize, withSpatial);
        var extractor = source switch
        {
            null => OfGivenSets([.. sides.OfType<InspectedSet>()]),
            { Text: Source.Identity } => Identity(source, sides),
            _ => await OfNetworkAsync(source, options, sides),
        };

        // Two files of statistics give sFID with no extractor at all.
        var needsInception = resize is not null || (withSpatial && source is not null);
        if (needsInception && extractor.Network?.IsInception != true)
        {
            throw (source ?? sides.OfType<InspectedSet>().Last().Source).Error(InceptionOptions.OnlyInception);
        }

        source?.Blame(() => FitChecks.RequireScorable(extractor.Width));
        foreach (var side in sides)
        {
            FitChecks.RequireFit(side, extractor);
            if (side is InspectedSet given)
            {
                sources.Note(given.Source, FitChecks.NotesOnFlattened(given, extractor));
            }
        }

        return extractor;
    }

    /// <summary>With no extractor named, the first set says what the others must have been made with.</summary>
    private static ChosenExtractor OfGivenSets(List<InspectedSet> given)
    {
        var first = given.Find(set => set.Widths.Count > 0) ?? given[0];
        return new ChosenExtractor(Source: null, $"that of {first.Source.Name}", FirstStoredWidth(given) ?? 0)
        {
            Identity = given.Select(set => set.MadeWith).FirstOrDefault(hash => hash is not null),
            Resize = given.Select(set => ResizeNames.Find(set.MadeWithResize)).FirstOrDefault(each => each is not null),
        };
    }

    private static ChosenExtractor Identity(Source source, IReadOnlyList<ScoredSamples> sides)
    {
        var sampleSizes = sides.OfType<ModelSamples>().Select(samples => samples.SampleSize).Distinct().ToList();
        if (sampleSizes.Count > 1)
        {
            throw source.Error("the models' samples differ in size, so one reference cannot serve them all.");
        }

        if (sides.OfType<InspectedSet>().FirstOrDefault(set => set.First is not null)?.ImageShape is { } first)
        {
            var pixels = first with { Channels = NeedsColour(sides, first) ? 3 : 1 };
            return new ChosenExtractor(source, source.Name, pixels.CountValues()) { Pixels = pixels };
        }

        var width = sampleSizes.Count == 1 ? sampleSizes[0] : FirstStoredWidth(sides) ?? 0;
        return new ChosenExtractor(source, source.Name, width);
    }

    /// <summary>Whether some side has colour images, or features or statistics of three channels.</summary>
    private static bool NeedsColour(IReadOnlyList<ScoredSamples> sides, PixelShape size)
    {
        var given = sides.OfType<InspectedSet>().ToList();
        return sides.Any(side => side.ImageShape?.Channels == 3)
            || given.Any(set => set.First is not null && !set.IsKnownToBeGrey)
            || given.Any(set => set.Widths.Contains(3 * size.Height * size.Width));
    }

    private static int? FirstStoredWidth(IEnumerable<ScoredSamples> sides) =>
        sides.OfType<InspectedSet>().FirstOrDefault(set => set.Widths.Count > 0)?.Widths[0];

    private async Task<ChosenExtractor> OfNetworkAsync(
        Source source,
        InceptionOptions options,
        IReadOnlyList<ScoredSamples> sides
    )
    {
        if (sides.OfType<ModelSamples>().FirstOrDefault(samples => !samples.Model.MakesImages) is { } notImages)
        {
            throw source.Error(
                $"the model's samples are {string.Join(" x ", notImages.Model.Shape)}, "
                    + "not images of 1 or 3 channels. Use 'extractor: identity'."
            );
        }

        var (file, network) = await sources.ReadAsync(source, stream => Extractor.Inspect(stream, options));
        var width = network.Width ?? await LearnWidthAsync(source, file, network, sides);
        return new ChosenExtractor(source, source.Name, width)
        {
            File = file,
            Network = network,

            // Weights keep their identity when they are imported to ONNX.
            Identity = network.SourceSha256 ?? file.Sha256,
            Resize = network.IsInception ? options.Resize : null,
        };
    }

    private async Task<int> LearnWidthAsync(
        Source source,
        StoredFile file,
        Extractor network,
        IReadOnlyList<ScoredSamples> sides
    )
    {
        if (_learntWidths.TryGetValue(file.Sha256, out var learnt))
        {
            return learnt;
        }

        var width = FirstStoredWidth(sides);
        if (width is null && sides.OfType<InspectedSet>().FirstOrDefault() is { First: { } image } images)
        {
            images.Source.Blame(() => network.CheckTakes(image.Picture, image.Name));
            width = await sources.MeasureWidthAsync(source, image.Picture);
        }

        if (width is null)
        {
            throw source.Error("the extractor does not state its number of features. Export it with that axis fixed.");
        }

        _learntWidths[file.Sha256] = width.Value;
        return width.Value;
    }
}
