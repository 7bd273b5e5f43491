using Ddram.Shared.Jobs;

namespace Ddram.Shared.JobFiles;

/// <summary>A job as its file states it, before the files that it names have been looked at.</summary>
/// <param name="Precision">Null for float32.</param>
internal sealed record JobRequest(
    string Name,
    Source Model,
    SeedSet Seeds,
    int? Class,
    IReadOnlyList<SamplerRequest> Samplers,
    IReadOnlyList<MetricRequest> Metrics,
    SaveFormat? Save,
    int ChunkSize,
    string? Precision
)
{
    public IEnumerable<Source> Sources =>
        [
            Model,
            .. Metrics.SelectMany(metric => new[] { metric.Extractor, metric.Reference }),
            .. Samplers.Select(sampler => sampler.Table).OfType<Source>(),
        ];
}

internal sealed record MetricRequest(Source Extractor, Source Reference, IReadOnlyList<Score> Scores);
