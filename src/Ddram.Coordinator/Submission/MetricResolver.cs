using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Sampling.Targets;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Checks that each metric's extractor fits the model, and its reference the extractor.</summary>
internal sealed class MetricResolver(JobModel model, Target? target, SourceFiles sources)
{
    /// <summary>By the hash of an extractor whose file does not state its width: that of its first reference.</summary>
    private readonly Dictionary<string, int> _widths = [];

    public async Task<Metric> ResolveAsync(MetricRequest request, int seeds)
    {
        var (file, extractor) = await ExtractorAsync(request.Extractor);
        var width = file is null
            ? model.SampleSize
            : extractor?.Width ?? (_widths.TryGetValue(file.Sha256, out var known) ? known : null);
        request.Extractor.Blame(() => ReferenceChecks.RequireScorable(width));
        var (reference, found) =
            request.Reference.Text == Source.Exact
                ? (await ExactAsync(request), new Found(model.SampleSize))
                : await sources.ReadAsync(request.Reference, stream => Inspect(stream, extractor, width));
        var identity = file is null || extractor is null ? null : ReferenceChecks.Identity(extractor, file.Sha256);
        request.Reference.Blame(() =>
            ReferenceChecks.RequireFit(found.Width, found.MadeWith, request.Extractor.Name, width, identity)
        );
        _widths[file?.Sha256 ?? ""] = found.Width;

        var metric = new Metric(
            file,
            reference,
            found.Width,
            ReferenceChecks.Measure(extractor),
            found.IsImages ? found.Rows : null
        )
        {
            Scores = request.Scores,
            Logits = extractor?.Logits ?? 0,
        };
        ScoreChecks.Check(request, metric, seeds, found.Rows);
        return metric;
    }

    private static Found Inspect(Stream reference, Extractor? extractor, int? width)
    {
        switch (FeatureSources.Of(reference))
        {
            case FeatureSource.Statistics:
                var statistics = StatisticsFile.Read(reference, width);
                return new Found(statistics.Mean.Length, MadeWith: statistics.ExtractorSha256);
            case FeatureSource.Features:
                var features = FeaturesFile.Read(reference);
                return new Found(features.Width, features.Rows);
            default:
                using (var images = ImageSet.OpenZip(reference))
                {
                    ReferenceChecks.RequireEnough(images.Names.Count);
                    (
                        extractor
                        ?? throw new InvalidDataException(
                            "it holds images, and 'extractor: identity' needs statistics or features."
                        )
                    ).Read(images, 0);
                    return new Found(
                        width
                            ?? throw new InvalidDataException(
                                "the extractor does not state its number of features. Export it with that axis fixed."
                            ),
                        images.Names.Count,
                        IsImages: true
                    );
                }
        }
    }

    private async Task<(StoredFile? File, Extractor? Extractor)> ExtractorAsync(Source source)
    {
        if (source.Text == Source.Identity)
        {
            return (null, null);
        }

        if (!model.MakesImages)
        {
            throw source.Error(
                $"the model's samples are {string.Join(" x ", model.Shape)}, not images of 1 or 3 channels. Use 'extractor: identity'."
            );
        }

        return await sources.ReadAsync(source, stream =>
        {
            var extractor = Extractor.Inspect(stream);
            extractor.CheckTakes(model.Shape[0], model.Shape[1], model.Shape[2]);
            return extractor;
        });
    }

    private async Task<StoredFile> ExactAsync(MetricRequest request)
    {
        if (target is null || request.Extractor.Text != Source.Identity)
        {
            throw request.Reference.Error(
                "it needs a model whose law is known, such as a Gaussian mixture, and 'extractor: identity'."
            );
        }

        var content = new MemoryStream();
        new StatisticsFile(target.Mean(), target.Covariance()).Write(content);
        content.Position = 0;
        return new StoredFile(Source.Exact, await sources.AddAsync(content));
    }

    /// <summary>What a reference holds. Statistics have no rows.</summary>
    private sealed record Found(int Width, int? Rows = null, bool IsImages = false, string? MadeWith = null);
}
