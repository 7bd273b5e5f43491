using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Report;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Finds out what a given set holds: images, features or statistics, and how many.</summary>
internal sealed class SetInspector(SourceFiles sources, int chunkSize)
{
    // Several metrics may name one reference, and reading a large one takes minutes.
    private readonly Dictionary<(string Text, Subset? Subset), InspectedSet> _inspected = [];

    /// <param name="subsetName">What messages call the subset's size.</param>
    public async Task<InspectedSet> InspectAsync(Source source, Subset? subset = null, string subsetName = "")
    {
        if (_inspected.TryGetValue((source.Text, subset), out var known))
        {
            return known with { Source = source };
        }

        var choice = new Choice(subset, subsetName);
        var set = source.Blame(() => InspectFolder(source, choice)) ?? await InspectFileAsync(source, choice);
        _inspected[(source.Text, subset)] = set;
        return set;
    }

    /// <summary>Null unless the source is a folder that is read in place.</summary>
    private InspectedSet? InspectFolder(Source source, Choice choice)
    {
        if (sources.OpenFolder(source) is not { } images)
        {
            return null;
        }

        var (content, chosen) = InspectImages(source, images, choice);
        var chunkNames = NameChunks(images, chosen);

        // A folder has no one file to hash. It is known by its chunks' names, which cover every image that is used.
        var file = new StoredFile(source.Name, Json.Hash(chunkNames, digits: 64));
        sources.LendFolder(file.Sha256, images);
        var set = new GivenSet(file, SetKind.Images, content.Count) { Subset = choice.Subset, ChunkNames = chunkNames };
        return new InspectedSet(source, set) { First = content.First };
    }

    private string[] NameChunks(ImageSet images, int[] chosen)
    {
        try
        {
            return
            [
                .. chosen
                    .Chunk(chunkSize)
                    .AsParallel()
                    .AsOrdered()
                    .Select(chunk => GivenSet.ChunkNameOf(images, chunk)),
            ];
        }
        catch (AggregateException errors) when (errors.InnerException is InvalidDataException error)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    private async Task<InspectedSet> InspectFileAsync(Source source, Choice choice)
    {
        var (file, content) = await sources.ReadAsync(source, stream => InspectFile(source, stream, choice));
        var set = new GivenSet(file, content.Kind, content.Count) { Subset = choice.Subset };
        return new InspectedSet(source, set)
        {
            First = content.First,
            Widths = content.Widths,
            MadeWith = content.MadeWith,
        };
    }

    private Content InspectFile(Source source, Stream stream, Choice choice)
    {
        switch (FeatureSources.Of(stream))
        {
            case FeatureSource.Statistics:
                if (choice.Subset is not null)
                {
                    throw new InvalidDataException(
                        $"it holds statistics, from which {choice.Name} cannot choose. Leave {choice.Name} out."
                    );
                }

                var entries = StatisticsFile.ReadAll(stream);
                int[] widths = [.. entries.Select(entry => entry.Mean.Length)];
                return new Content(SetKind.Statistics, Count: 0, widths, MadeWith: entries[0].ExtractorSha256);
            case FeatureSource.Features:
                var features = FeaturesFile.Read(stream);
                return new Content(SetKind.Features, choice.Among(features.Rows).Length, [features.Width]);
            default:
                using (var images = ImageSet.OpenZip(stream))
                {
                    return InspectImages(source, images, choice).Content;
                }
        }
    }

    private (Content Content, int[] Chosen) InspectImages(Source source, ImageSet images, Choice choice)
    {
        sources.NoteImages(source, images);
        var chosen = choice.Among(images.Names.Count);
        ReferenceChecks.RequireEnough(chosen.Length);
        var first = new FirstImage(images.Names[chosen[0]], images.Read(chosen[0]));
        return (new Content(SetKind.Images, chosen.Length, Widths: [], first), chosen);
    }

    private sealed record Content(
        SetKind Kind,
        int Count,
        int[] Widths,
        FirstImage? First = null,
        string? MadeWith = null
    );

    private sealed record Choice(Subset? Subset, string Name)
    {
        public int[] Among(int total)
        {
            if (Subset?.Count > total)
            {
                throw new InvalidDataException(
                    $"it holds {Amounts.Count(total, "image")}, and {Name} asks for {Subset.Count:N0}."
                );
            }

            return Subset.Choose(Subset, total);
        }
    }
}
