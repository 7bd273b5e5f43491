using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>Resolves a job that scores given sets.</summary>
internal static class ImagesJobResolver
{
    public static async Task<Job> ResolveAsync(ImagesRequest request, SourceFiles sources)
    {
        var chunkSize = request.ChunkSize ?? ChunkSizes.Usual;
        var inspector = new SetInspector(sources, chunkSize);
        var needs = SetNeeds.OfRuns(request);
        var sets = new List<InspectedSet>();
        foreach (var source in request.Images)
        {
            sets.Add(await inspector.InspectAsync(source, needs));
        }

        var runs = new List<Run>();
        foreach (var (set, name) in sets.Zip(SourceNames.Distinct(request.Images)))
        {
            var series = set.Set.SeriesHash(Versions.Numerics);
            runs.Add(new Run(new SamplerOptions(), Nfe: 0, $"runs/{name}", series) { Images = set.Set });
        }

        var metrics = new MetricResolver(sets, inspector, sources);
        var resolvedMetrics = await metrics.ResolveAsync(request.Metrics);
        return new Job(
            request.Name,
            Model: null,
            Seeds: null,
            Class: null,
            runs,
            resolvedMetrics,
            SaveFormat.None,
            chunkSize
        )
        {
            Statistics = await metrics.ResolveAsync(request.Statistics),
        };
    }
}
