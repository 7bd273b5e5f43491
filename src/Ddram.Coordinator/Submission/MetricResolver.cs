using Ddram.Formats;
using Ddram.Models;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Checks that each metric's extractor fits the runs' samples, and its reference the extractor.</summary>
internal sealed class MetricResolver(IReadOnlyList<ScoredSamples> runs, SetInspector sets, SourceFiles sources)
{
    // For an extractor whose file does not state its width: the width that its first use gave it, by its hash.
    private readonly Dictionary<string, int> _learntWidths = [];

    public async Task<List<Metric>> ResolveAsync(IEnumerable<MetricRequest> requests)
    {
        var metrics = new List<Metric>();
        foreach (var request in requests)
        {
            metrics.Add(await ResolveAsync(request));
        }

        return metrics;
    }

    public async Task<StatisticsOutput?> ResolveAsync(StatisticsRequest? request)
    {
        if (request is null)
        {
            return null;
        }

        if (runs.OfType<InspectedSet>().FirstOrDefault(set => set.First is null) is { } notImages)
        {
            throw notImages.Source.Error("it holds statistics or features already. Name a folder or zip of images.");
        }

        if (runs.Any(run => run.Count < 2))
        {
            throw request.Extractor.Error("statistics need at least 2 seeds. Give a range, as in 0-49999.");
        }

        var extractor = await ChooseExtractorAsync(request.Extractor, runs);
        return new StatisticsOutput(extractor.Extraction, extractor.Identity, request.SavesFeatures);
    }

    private async Task<Metric> ResolveAsync(MetricRequest request)
    {
        var reference =
            request.Reference.Text == Source.Exact
                ? await ExactReferenceAsync(request)
                : await sets.InspectAsync(request.Reference);
        var extractor = await ChooseExtractorAsync(request.Extractor, [.. runs, reference]);
        var referenceImages = reference.Set.Kind == SetKind.Images ? reference.Count : null;
        var measure = ReferenceChecks.Measure(extractor.Network);
        var metric = new Metric(extractor.File, reference.Set.File, extractor.Width, measure, referenceImages)
        {
            Scores = request.Scores,
            Logits = extractor.Extraction.Logits,
            NamesNoExtractor = request.Extractor is null ? true : null,
            ReferenceChunkNames = reference.Set.ChunkNames,
        };
        foreach (var run in runs)
        {
            ScoreChecks.Check(request, metric, run, reference);
        }

        return metric;
    }

    private async Task<ChosenExtractor> ChooseExtractorAsync(Source? source, IReadOnlyList<ScoredSamples> sides)
    {
        var extractor = source switch
        {
            null => ExtractorOfGivenSets([.. sides.OfType<InspectedSet>()]),
            { Text: Source.Identity } => IdentityExtractor(source, sides),
            _ => await NetworkExtractorAsync(source, sides),
        };
        extractor.Source?.Blame(() => ReferenceChecks.RequireScorable(extractor.Width));
        foreach (var side in sides)
        {
            side.RequireFit(extractor);
        }

        return extractor;
    }

    /// <summary>With no extractor named, the first set says what the others must have been made with.</summary>
    private static ChosenExtractor ExtractorOfGivenSets(List<InspectedSet> given)
    {
        var first = given.Find(set => set.Widths.Count > 0) ?? given[0];
        var identity = given.Select(set => set.MadeWith).FirstOrDefault(hash => hash is not null);
        var width = first.OwnWidth(wanted: null) ?? 0;
        return new ChosenExtractor(
            Source: null,
            File: null,
            Network: null,
            $"that of {first.Source.Name}",
            width,
            identity
        );
    }

    private static ChosenExtractor IdentityExtractor(Source source, IReadOnlyList<ScoredSamples> sides)
    {
        var sampleSizes = sides.OfType<ModelSamples>().Select(samples => samples.Model.SampleSize).Distinct().ToList();
        if (sampleSizes.Count > 1)
        {
            throw source.Error("the models' samples differ in size, so one reference cannot serve them all.");
        }

        var width = sampleSizes.Count == 1 ? sampleSizes[0] : FirstOwnWidth(sides) ?? 0;
        return new ChosenExtractor(source, File: null, Network: null, source.Name, width, Identity: null);
    }

    private static int? FirstOwnWidth(IReadOnlyList<ScoredSamples> sides) =>
        sides.Select(side => side.OwnWidth(wanted: null)).FirstOrDefault(width => width is not null);

    private async Task<ChosenExtractor> NetworkExtractorAsync(Source source, IReadOnlyList<ScoredSamples> sides)
    {
        if (sides.OfType<ModelSamples>().FirstOrDefault(samples => !samples.Model.MakesImages) is { } notImages)
        {
            throw source.Error(
                $"the model's samples are {string.Join(" x ", notImages.Model.Shape)}, "
                    + "not images of 1 or 3 channels. Use 'extractor: identity'."
            );
        }

        var (file, network) = await sources.ReadAsync(source, Extractor.Inspect);
        var identity = ReferenceChecks.Identity(network, file.Sha256);
        var extractor = new ChosenExtractor(source, file, network, source.Name, Width: 0, identity);
        var width = network.Width ?? await LearnWidthAsync(source, file, extractor, sides);
        return extractor with { Width = width };
    }

    private async Task<int> LearnWidthAsync(
        Source source,
        StoredFile file,
        ChosenExtractor extractor,
        IReadOnlyList<ScoredSamples> sides
    )
    {
        if (_learntWidths.TryGetValue(file.Sha256, out var learnt))
        {
            return learnt;
        }

        var width = FirstOwnWidth(sides);
        if (width is null && sides.OfType<InspectedSet>().FirstOrDefault() is { First: { } image } images)
        {
            images.RequireFit(extractor);
            width = await sources.MeasureWidthAsync(source, image.Picture);
        }

        if (width is null)
        {
            throw source.Error("the extractor does not state its number of features. Export it with that axis fixed.");
        }

        _learntWidths[file.Sha256] = width.Value;
        return width.Value;
    }

    private async Task<InspectedSet> ExactReferenceAsync(MetricRequest request)
    {
        if (runs is not [ModelSamples { Target: { } target }] || request.Extractor?.Text != Source.Identity)
        {
            throw request.Reference.Error(
                "it needs a model whose law is known, such as a Gaussian mixture, and 'extractor: identity'."
            );
        }

        var mean = target.Mean();
        request.Extractor.Blame(() => ReferenceChecks.RequireScorable(mean.Length));
        var content = new MemoryStream();
        new StatisticsFile(mean, target.Covariance()).Write(content);
        content.Position = 0;
        var file = new StoredFile(Source.Exact, await sources.AddAsync(content));
        return new InspectedSet(request.Reference, new GivenSet(file, SetKind.Statistics, Count: 0))
        {
            Widths = [mean.Length],
        };
    }
}
