using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>How many samples a chunk holds by default, and at most.</summary>
internal static class ChunkSizes
{
    public const int Usual = 256;

    // A GPU that sustains one TFLOPS does this within the ten minutes that a stopping worker has for its chunk.
    private const double FlopInChunk = 5e14;

    // The job's own samplers do not count, so that a job with one more sampler has the same chunks as before.
    private const int NominalCalls = 256;

    /// <summary>
    /// The usual size, halved until a chunk is small enough and takes minutes. A job that the first release would
    /// have taken keeps the usual size, since that is part of its id.
    /// </summary>
    public static int Default(SamplingRequest request, IReadOnlyList<InspectedModel> models)
    {
        var rowBytes = (long)sizeof(float) * models.Max(model => model.Resolved.SampleSize);
        var isOfFirstRelease = models is [var only] && only.Graphs.Since == Releases.First && !request.BalancesClasses;
        if (isOfFirstRelease && Math.Min(Usual, request.Seeds.Count) * rowBytes <= Limits.ChunkBytes)
        {
            return Usual;
        }

        var rowFlop = models.Max(model => (NominalCalls * model.Network.Flop) + model.DecoderFlop);
        var runs = models.Count * request.Samplers.Count;
        var size = Usual;
        while (size > 1 && (size * rowBytes > Limits.ChunkBytes || IsSlow(size)))
        {
            size /= 2;
        }

        return size;

        // A slow chunk is better than a job that is refused for having too many.
        bool IsSlow(int rows) => rows * rowFlop > FlopInChunk && !AreTooMany(request.Seeds, rows / 2, runs);
    }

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

        var hasTooManySampled = seeds is not null && AreTooMany(seeds, job.ChunkSize, job.Runs.Count);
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

    private static bool AreTooMany(SeedSet seeds, int size, int runs) =>
        seeds.Chunks(size).Skip(Limits.Chunks / runs).Any();

    /// <summary>What one sample takes, as float32, in the largest of a chunk's parts.</summary>
    private static long LargestRowBytes(Job job)
    {
        var featureWidths = job.Extractions.Select(extraction => extraction.StoredWidth);
        var sampleSizes = job.Runs.Select(run => job.ModelOf(run)?.SampleSize ?? 0);
        return (long)sizeof(float) * featureWidths.Concat(sampleSizes).Max();
    }
}
