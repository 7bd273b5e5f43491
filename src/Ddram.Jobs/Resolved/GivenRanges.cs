using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;

namespace Ddram.Jobs.Resolved;

/// <summary>
/// Each <c>range</c> as the job's file gave it. A resolved set has its range whether that was given or told from its
/// values, but only a given one covers the other side of a score too.
/// </summary>
/// <param name="OfMetrics">In the order of the job's metrics, with a null for each that has none.</param>
internal sealed record GivenRanges(IReadOnlyList<ValueRange?> OfMetrics, ValueRange? OfStatistics)
{
    public static GivenRanges Of(JobRequest request) =>
        new([.. request.Metrics.Select(metric => metric.Range)], request.Statistics?.Range);

    /// <summary>For a stored job that has no record of them. A range that all the sets share is taken as given.</summary>
    public static GivenRanges LikelyIn(Job job) =>
        new([.. job.Metrics.Select(metric => Shared(job, metric.ReferenceSet))], Shared(job, reference: null));

    private static ValueRange? Shared(Job job, GivenSet? reference)
    {
        var sets = job.Runs.Select(run => run.Images).Append(reference);
        var ranges = sets.Select(set => set?.Traits?.Range).OfType<ValueRange>().Distinct().ToList();
        return ranges is [var only] ? only : null;
    }
}
