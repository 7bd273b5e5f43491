using Ddram.Metrics;
using Ddram.Metrics.Pairs;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Refuses, at submission, a score that the seeds, the extractor or the reference cannot support.</summary>
internal static class ScoreChecks
{
    /// <param name="referenceRows">Null where the reference is only statistics.</param>
    public static void Check(MetricRequest request, Metric metric, int seeds, int? referenceRows)
    {
        foreach (var score in metric.Scores)
        {
            var (name, least) = score switch
            {
                Score.Kid => ("kid", 2),
                Score.Prdc => ("prdc", BallRule.Usual.FewestRows),
                Score.InceptionScore => ("inception-score", InceptionScore.Splits),
                _ => ("a Fréchet distance", 2),
            };
            if (seeds < least)
            {
                throw request.Extractor.Error(
                    $"{name} needs at least {least} seeds, and the job has {seeds}. Give a range, as in 0-49999."
                );
            }

            if (score == Score.InceptionScore && metric.Logits == 0)
            {
                throw request.Extractor.Error(
                    $"{name} needs an extractor with the output 'logits' (float32, N x classes), as inception has."
                );
            }

            if (score is Score.Kid or Score.Prdc && !(referenceRows >= least))
            {
                throw request.Reference.Error(
                    referenceRows is null
                        ? $"{name} compares single samples, and this holds only statistics. Give a folder or zip "
                            + "of images, or the file of 'ddram fid ref --features'."
                        : $"{name} needs at least {least} images, and this has {referenceRows}."
                );
            }

            if (
                score is Score.Kid or Score.Prdc
                && (long)Math.Max(seeds, referenceRows ?? 0) * metric.Width > Limits.HeldFeatures
            )
            {
                throw request.Reference.Error(
                    $"{name} holds all features in memory, and takes at most "
                        + $"{Limits.HeldFeatures / metric.Width:N0} seeds or images of this width."
                );
            }
        }
    }
}
