using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// Inspects a request's files and resolves it into a job, so that every client gets the same checks, before any work.
/// </summary>
internal static class JobResolver
{
    /// <exception cref="InputException">The job or one of its files has a mistake.</exception>
    public static async Task<Job> ResolveAsync(JobRequest request, SourceFiles sources)
    {
        var job = request switch
        {
            SamplingRequest sampling => await SamplingJobResolver.ResolveAsync(sampling, sources),
            ImagesRequest images => await ImagesJobResolver.ResolveAsync(images, sources),
            _ => throw new ArgumentException("The request is of no known kind.", nameof(request)),
        };
        ChunkSizes.Check(job);
        return job with
        {
            NeedsRelease = NeededRelease.Of(job, sources.NeededRelease),
            ScoresByStratum = job.HasStrataToScore ? true : null,
            GivenRanges = GivenRanges.Of(request),
            Warnings = [.. job.Warnings, .. sources.Notes],
        };
    }
}
