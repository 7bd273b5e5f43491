using Ddram.Shared;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>How many samples a chunk holds by default, and at most.</summary>
internal static class ChunkSizes
{
    public const int Usual = 256;

    /// <exception cref="InputException">The job's chunks would be too large or too many.</exception>
    public static void Check(Job job)
    {
        var seeds = job.Seeds is null ? null : SeedSet.Parse(job.Seeds);
        var largestRun = seeds?.Count ?? job.Runs.Max(run => run.Images?.Count ?? 0);
        var rowBytes = LargestRowBytes(job);
        if (Math.Min(job.ChunkSize, largestRun) * rowBytes > Limits.ChunkBytes)
        {
            throw new InputException(
                $"chunkSize: a chunk of {job.ChunkSize} would take more than {Limits.ChunkBytes >> 30} GB. "
                    + $"Use at most {Limits.ChunkBytes / rowBytes}."
            );
        }

        var hasTooManySampled = seeds?.Chunks(job.ChunkSize).Skip(Limits.Chunks / job.Runs.Count).Any() ?? false;
        var givenImages =
            job.Metrics.Sum(metric => metric.ReferenceImages ?? 0L) + job.Runs.Sum(run => run.Images?.Count ?? 0L);
        if (hasTooManySampled || givenImages / job.ChunkSize > Limits.Chunks)
        {
            throw new InputException(
                $"chunkSize: {job.ChunkSize} cuts this job into more than {Limits.Chunks:N0} chunks, the limit. "
                    + "Use a larger one."
            );
        }
    }

    /// <summary>What one sample takes, as float32, in the largest of a chunk's parts.</summary>
    private static long LargestRowBytes(Job job)
    {
        var featureWidths = job.Extractions.Select(extraction => extraction.StoredWidth);
        var sampleSizes = job.Runs.Select(run => job.ModelOf(run)?.SampleSize ?? 0);
        return (long)sizeof(float) * featureWidths.Concat(sampleSizes).Max();
    }
}
