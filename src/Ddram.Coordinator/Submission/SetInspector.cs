using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>Finds out what a given set holds: images, features or statistics, and how many.</summary>
internal sealed class SetInspector(SourceFiles sources, int chunkSize)
{
    private const int MostReaders = 64;

    // Several metrics may name one reference, and reading a large one takes minutes.
    private readonly Dictionary<(string Text, SetNeeds Needs), InspectedSet> _inspected = [];

    /// <exception cref="InputException">The set cannot be read, or what it holds is not clear.</exception>
    public async Task<InspectedSet> InspectAsync(Source source, SetNeeds needs)
    {
        if (_inspected.TryGetValue((source.Text, needs), out var known))
        {
            return known with { Source = source };
        }

        var set = source.Blame(() => InspectFolder(source, needs)) ?? await InspectFileAsync(source, needs);
        _inspected[(source.Text, needs)] = set;
        return set;
    }

    /// <summary>The places of the images or rows that are used.</summary>
    private static int[] Choose(SetNeeds needs, int total)
    {
        if (needs.Subset?.Count > total)
        {
            throw new InvalidDataException(
                $"it holds {Amounts.Count(total, "image")}, and {needs.SubsetName} asks for {needs.Subset.Count:N0}."
            );
        }

        return Subset.Choose(needs.Subset, total);
    }

    private InspectedSet WithStatistics(InspectedSet inspected, DataSet data, SetNeeds needs)
    {
        var entries = data.ReadAllStatistics(needs.Side);
        var spatial = needs.Spatial ? data.ReadSpatialStatistics() : null;
        if (entries.Count == 0 && spatial is null)
        {
            return inspected;
        }

        if (entries is [{ UnusualKeys: { } keys }])
        {
            sources.Note(inspected.Source, [$"its statistics are taken from {keys}."]);
            sources.Need(Releases.Third);
        }

        int[] widths = [.. entries.Select(entry => entry.Mean.Length)];
        if (inspected.Widths is [var ofFeatures] && widths is [var ofStatistics] && ofFeatures != ofStatistics)
        {
            throw new InvalidDataException(
                $"its features have {ofFeatures} values each, and its statistics {ofStatistics}. Save one of the two."
            );
        }

        var set = inspected.Set;
        var traits = (set.Traits ?? new SetTraits()) with { HasStatistics = true };
        return inspected with
        {
            Set = set.Kind == SetKind.Statistics ? set : set with { Traits = traits },
            Widths = widths.Length > 0 ? widths : inspected.Widths,
            SpatialWidth = spatial?.Mean.Length,
            MadeWith = entries.ElementAtOrDefault(0)?.ExtractorSha256,
            MadeWithResize = entries.ElementAtOrDefault(0)?.Resize,
            MadeWithCrop = entries.ElementAtOrDefault(0)?.Crop,
            Sizes = entries.ElementAtOrDefault(0)?.CroppedSizes ?? inspected.Sizes,
        };
    }

    /// <summary>Null unless the source is a folder or a pattern that is read in place.</summary>
    private InspectedSet? InspectFolder(Source source, SetNeeds needs)
    {
        if (sources.OpenFolder(source) is not { Images: { } images } folder)
        {
            return null;
        }

        var inspected = InspectImages(source, images, needs);
        var chunkNames = NameChunks(images, Choose(needs, images.Count), inspected.Sizes);

        // A folder has no one file to hash. It is known by its chunks' names, which cover every image that is used.
        var file = new StoredFile(source.Name, Json.Hash(chunkNames, digits: 64));
        sources.LendFolder(file.Sha256, folder);
        return inspected with { Set = inspected.Set with { File = file, ChunkNames = chunkNames } };
    }

    private string[] NameChunks(ImageSet images, int[] chosen, ImageSizes? sizes)
    {
        // Each thread holds a whole file, which may have four uncompressed channels of 16 bits.
        var largestFile = 8 * (sizes?.MostPixels ?? 1);
        var mostThreads = images.IsOfShardsOrTable ? 1 : Math.Min(Environment.ProcessorCount, MostReaders);
        var threads = (int)Math.Clamp(DecodingMemory.Bytes / largestFile, 1, mostThreads);
        try
        {
            var chunks = chosen.Chunk(chunkSize).AsParallel().AsOrdered().WithDegreeOfParallelism(threads);
            return [.. chunks.Select(chunk => GivenSet.ChunkNameOf(images, chunk))];
        }
        catch (AggregateException errors) when (errors.InnerException is InvalidDataException error)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    private async Task<InspectedSet> InspectFileAsync(Source source, SetNeeds needs)
    {
        var (file, inspected) = await sources.ReadAsync(source, Inspect);
        return inspected with { Set = inspected.Set with { File = file } };

        InspectedSet Inspect(Stream stream)
        {
            var isZip = FileKinds.OfDataSet(stream) == FileKind.Zip;
            using var data = DataSet.Open(stream, sources.Scratch);
            var rows = needs.AreMetByStatistics(data) ? null : InspectRows(source, data, needs);
            if (rows?.Set.Kind == SetKind.Images)
            {
                sources.Note(source, isZip ? [] : ShardNames.NotesOnMissing(source.Name, count: 1));
                sources.Need(isZip && data.Images is ImageFiles ? Releases.First : Releases.Second);
            }

            if (needs.Subset is null)
            {
                return WithStatistics(rows ?? InspectedSet.Of(source, SetKind.Statistics, count: 0), data, needs);
            }

            // Stored statistics are of the whole set, so a subset has no use for them.
            return rows
                ?? throw new InvalidDataException(
                    $"it holds statistics, from which {needs.SubsetName} cannot choose. Leave {needs.SubsetName} out."
                );
        }
    }

    /// <summary>Null where it holds neither images nor features.</summary>
    private InspectedSet? InspectRows(Source source, DataSet data, SetNeeds needs)
    {
        sources.Note(source, data.Notes);
        if (data.ReadFeatures() is { } features)
        {
            var count = Choose(needs, features.Rows).Length;
            return InspectedSet.Of(source, SetKind.Features, count, needs.Subset) with { Widths = [features.Width] };
        }

        return data.Images is { } images ? InspectImages(source, images, needs) : null;
    }

    private InspectedSet InspectImages(Source source, ImageSet images, SetNeeds needs)
    {
        sources.AnnounceImages(source, images);
        sources.Need(images.IsOfShardsOrTable ? Releases.Third : Releases.First);
        var chosen = Choose(needs, images.Count);
        if (chosen.Length < 2)
        {
            throw new InvalidDataException("it holds only 1 image, and a score takes at least 2.");
        }

        var survey = ValueSurvey.Of(images, needs.Range, sources.Cancellation);
        sources.Note(source, [.. images.Notes, .. survey.Notes]);
        if (needs.Order)
        {
            sources.Note(source, ImageNotes.OnOrder(images));
        }

        var first = new FirstImage(images.NameOf(chosen[0]), images.Read(chosen[0], survey.Range));
        var sizes = ImageSizes.Of(images, chosen, sources.Cancellation);

        // Larger images are refused for identity later, so they need not be decoded here.
        var mayBeFeatures = needs.Pixels && (needs.Crop || sizes?.MostPixels <= Limits.FeatureWidth);
        var inspected = InspectedSet.Of(source, SetKind.Images, chosen.Length, needs.Subset);
        return inspected with
        {
            Set = inspected.Set with { Traits = SetTraits.Of(images, survey.Range) },
            First = first,
            Sizes = sizes,
            IsKnownToBeGrey = mayBeFeatures && AreGrey(images, chosen, survey.Range),
        };
    }

    private bool AreGrey(ImageSet images, int[] chosen, ValueRange? range) =>
        new PictureGroups(images, range, wantedCount: 1)
            .Read(chosen, sources.Cancellation)
            .SelectMany(group => group)
            .All(image => image.Picture.Channels == 1);
}
