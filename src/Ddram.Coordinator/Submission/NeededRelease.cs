using Ddram.Jobs.Resolved;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// Works out <see cref="Job.NeedsRelease"/>. A new key needs no entry here, since older hosts refuse it anyway.
/// </summary>
internal static class NeededRelease
{
    private static readonly Version Second = new(0, 2, 0);
    private static readonly string?[] FirstSolvers = ["rmd", "euler", "exponential-euler", "heun", "dpmpp-2m"];
    private static readonly string?[] FirstProcesses = ["edm", "ve", "vp", "ou"];
    private static readonly string?[] FirstSchedules = ["edm", "ve", "vp", "iddpm", "decaying"];

    /// <param name="hasLaterFiles">
    /// Whether a model or a set of images is in a form that release 0.1.0 cannot read.
    /// </param>
    public static Version? Of(Job job, bool hasLaterFiles)
    {
        var isOfFirstRelease = !hasLaterFiles && job.Precision != "tf32" && job.Runs.All(IsOfFirstRelease);
        return isOfFirstRelease ? null : Second;
    }

    private static bool IsOfFirstRelease(Run run) =>
        FirstSolvers.Contains(run.Sampler.Solver)
        && FirstProcesses.Contains(run.Sampler.Process)
        && FirstSchedules.Contains(run.Sampler.Schedule);
}
