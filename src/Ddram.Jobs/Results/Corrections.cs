using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Results;

/// <summary>What an earlier release got wrong in a job that it stored. Such a job still opens, and says so.</summary>
internal static class Corrections
{
    public static IEnumerable<string> For(Job job)
    {
        if (job.HasStrataToScore && job.ScoresByStratum != true)
        {
            yield return "This job was submitted to a release before 0.3.0, so its error bars and extrapolated scores "
                + "treat its balanced classes as if they were drawn at random. "
                + "Send it again to score the same samples correctly.";
        }
    }
}
