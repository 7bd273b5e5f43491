using Ddram.Sampling;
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
        [Model, .. Metrics.SelectMany(metric => new[] { metric.Extractor, metric.Reference })];
}

internal sealed record MetricRequest(Source Extractor, Source Reference, IReadOnlyList<Score> Scores);

/// <param name="LineOf">The line of a key, or of the sampler where the key is not given.</param>
internal sealed record SamplerRequest(SamplerOptions Options, Func<string, long> LineOf)
{
    public Sampler Resolve(NoiseRange? modelRange)
    {
        try
        {
            return new Sampler(Options, modelRange);
        }
        catch (SamplerException error)
        {
            throw new InputException($"line {LineOf(error.Key)}: {error.Message}");
        }
    }
}
