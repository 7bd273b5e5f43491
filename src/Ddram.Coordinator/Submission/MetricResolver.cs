using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;
using Ddram.Sampling.Targets;

namespace Ddram.Coordinator.Submission;

/// <summary>Checks that each metric's extractor fits the runs' samples, and its reference the extractor.</summary>
internal sealed class MetricResolver(IReadOnlyList<ScoredSamples> runs, SetInspector sets, SourceFiles sources)
{
    private readonly ExtractorChooser _extractors = new(sources);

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
            throw notImages.Source.Error("it holds statistics or features already. Name a set of images.");
        }

        if (runs.Any(run => run.Count < 2))
        {
            throw request.Extractor.Error("statistics need at least 2 seeds. Give a range, as in 0-49999.");
        }

        var sides = CropChecks.Apply(request.Crop, runs, request.Extractor, sources);
        var extractor = await _extractors.ChooseAsync(request.Extractor, request.Resize, request.SavesSpatial, sides);
        var extraction = extractor.Extraction with { Crop = request.Crop };
        NoteIfUnused(request.Range, request.Extractor, runs);
        return new StatisticsOutput(extraction, extractor.Identity, request.SavesFeatures)
        {
            NamedResize = extractor.Resize,
        };
    }

    private static Metric MetricOf(MetricRequest request, ChosenExtractor extractor, GivenSet? reference)
    {
        var extraction = extractor.Extraction;
        var images = reference?.Kind == SetKind.Images ? reference : null;
        var measure = request.Scores[0].Keys[0].Heading ?? extractor.Measure;
        return new Metric(extractor.File, reference?.File, extractor.Width, measure, images?.Count)
        {
            Scores = request.Scores,
            Protocol = request.Protocol,
            NamesNoExtractor = request.Extractor is null ? true : null,
            Logits = extraction.Logits,
            Resize = extraction.Resize,
            NamedResize = extractor.Resize,
            SpatialWidth = extraction.SpatialWidth,
            Pixels = extraction.Pixels,
            Crop = request.Crop,
            ReferenceChunkNames = images?.ChunkNames,
            ReferenceTraits = images?.Traits,
        };
    }

    private async Task<Metric> ResolveAsync(MetricRequest request)
    {
        var uncropped = await ReferenceAsync(request) is { } named ? runs.Append(named) : runs;
        var sides = CropChecks.Apply(request.Crop, [.. uncropped], request.Source, sources);
        var reference = sides.ElementAtOrDefault(runs.Count) as InspectedSet;
        var withSpatial = request.Needs(ScoreNeeds.Spatial);
        var extractor = await _extractors.ChooseAsync(request.Extractor, request.Resize, withSpatial, sides);

        // A protocol fixes the resizing, so the user could not follow the advice to change it.
        if (request.Protocol is null)
        {
            foreach (var given in sides.OfType<InspectedSet>())
            {
                sources.Note(given.Source, FitChecks.NotesOnResize(given, extractor));
            }
        }

        var metric = MetricOf(request, extractor, reference?.Set);
        foreach (var run in sides.Take(runs.Count))
        {
            new ScoreChecks(metric, request.Source, run, reference).Check();
            if (reference is not null)
            {
                sources.Note(reference.Source, ImageNotes.OnSize(run, reference));
            }
        }

        NoteIfUnused(request.Range, reference?.Source ?? request.Source, sides);
        return metric;
    }

    private async Task<InspectedSet?> ReferenceAsync(MetricRequest request) =>
        request.Reference switch
        {
            null => null,
            { Text: Source.Exact } exact => await ExactReferenceAsync(exact, request.Extractor),
            var given => await sets.InspectAsync(given, SetNeeds.OfReference(request)),
        };

    private void NoteIfUnused(ValueRange? range, Source source, IEnumerable<ScoredSamples> sides)
    {
        if (range is not null && !sides.Any(side => side is InspectedSet { Set.Traits.Range: not null }))
        {
            sources.Note(source, [$"the range {range} has no effect, since no given image has more than 8 bits."]);
        }
    }

    private async Task<InspectedSet> ExactReferenceAsync(Source exact, Source? extractor)
    {
        if (extractor?.Text != Source.Identity)
        {
            throw exact.Error("it is the law of the samples themselves, so it needs 'extractor: identity'.");
        }

        var law = OnlyLaw(exact, extractor);
        var content = new MemoryStream();
        law.Write(content);
        content.Position = 0;
        var file = new StoredFile(Source.Exact, await sources.AddAsync(content));
        return new InspectedSet(exact, new GivenSet(file, SetKind.Statistics, Count: 0)) { Widths = [law.Mean.Length] };
    }

    /// <summary>The mean and covariance that every run's model is known to have.</summary>
    private StatisticsFile OnlyLaw(Source exact, Source extractor)
    {
        var targets = runs.OfType<ModelSamples>().Select(samples => samples.Target).OfType<Target>().ToList();
        if (targets.Count < runs.Count)
        {
            throw exact.Error("it needs a model whose law is known, such as a Gaussian mixture.");
        }

        var mean = targets[0].Mean();
        extractor.Blame(() => FitChecks.RequireScorable(mean.Length));
        var covariance = targets[0].Covariance();
        if (
            !targets
                .Skip(1)
                .All(other => other.Mean().SequenceEqual(mean) && other.Covariance().SequenceEqual(covariance))
        )
        {
            throw exact.Error(
                $"the job's {targets.Count} models have different laws, and a metric has one reference for all its "
                    + "runs. Give each model a job of its own."
            );
        }

        return new StatisticsFile(mean, covariance);
    }
}
