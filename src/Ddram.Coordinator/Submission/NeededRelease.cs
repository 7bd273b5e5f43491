using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// Works out <see cref="Job.NeedsRelease"/>. A key that is new in the stored job needs no mention, since older hosts
/// refuse it anyway. A new value does: declare it with its release, or report it to <see cref="SourceFiles.Need"/>.
/// </summary>
internal static class NeededRelease
{
    /// <param name="ofFiles">The latest release that the job's files need.</param>
    public static Version? Of(Job job, Version ofFiles)
    {
        var ofPrecision = job.Precision == "tf32" ? Releases.Second : null;
        var ofSamplers = job.Runs.Where(run => run.Images is null).Select(run => Of(run.Sampler));
        var ofMetrics = job.Metrics.Any(metric => metric.Reference is null) ? Releases.Third : null;
        var ofResizing = job.Extractions.Any(each => each.Resize == Resize.Torchmetrics) ? Releases.Third : null;
        var ofCrop = job.Extractions.Any(each => each.Crop is not null) ? Releases.Third : null;
        var needed = Releases.Latest([ofFiles, ofResizing, ofCrop, ofPrecision, ofMetrics, .. ofSamplers]);

        // The release that brought a kind of job goes without saying, and stating it would change the job's id.
        var ofKind = job.Seeds is null ? Releases.Second : Releases.First;
        return needed > ofKind ? needed : null;
    }

    // A sampler has no schedule if it has a table or a list of levels, and both came with the second release.
    private static Version Of(SamplerOptions sampler) =>
        Releases.Latest(
            Solver.All.Since(sampler.Solver),
            ProcessKind.All.Since(sampler.Process),
            Schedule.All.Since(sampler.Schedule) ?? Releases.Second
        );
}
