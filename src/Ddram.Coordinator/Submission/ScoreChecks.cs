using Ddram.Metrics;
using Ddram.Metrics.Pairs;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Refuses, at submission, a score that the samples, the extractor or the reference cannot support.</summary>
internal static class ScoreChecks
{
    public static void Check(MetricRequest request, Metric metric, ScoredSamples run, InspectedSet reference)
    {
        var extractor = request.Extractor ?? request.Reference;
        foreach (var score in metric.Scores)
        {
            var (name, fewest) = Describe(score);
            if (run is ModelSamples && run.Count < fewest)
            {
                throw extractor.Error(
                    $"{name} needs at least {fewest} seeds, and the job has {run.Count}. Give a range, as in 0-49999."
                );
            }

            if (score == Score.InceptionScore)
            {
                RequireLogits(name, metric, extractor, run);
            }

            if (score != Score.Frechet && run is InspectedSet given)
            {
                RequireRows(name, fewest, given);
            }

            if (score is Score.Kid or Score.Prdc)
            {
                RequireRows(name, fewest, reference);
                RequireRoomInMemory(name, metric, Math.Max(run.Count ?? 0, reference.Count ?? 0), reference.Source);
            }
        }
    }

    private static (string Name, int FewestSamples) Describe(Score score) =>
        score switch
        {
            Score.Kid => ("kid", 2),
            Score.Prdc => ("prdc", BallRule.Usual.FewestRows),
            Score.InceptionScore => ("inception-score", InceptionScore.Splits),
            _ => ("a Fréchet distance", 2),
        };

    private static void RequireLogits(string name, Metric metric, Source extractor, ScoredSamples run)
    {
        if (run is InspectedSet { First: null } given)
        {
            throw given.Source.Error($"{name} needs the extractor's logits, which this file lacks. Give the images.");
        }

        if (metric.Logits == 0)
        {
            throw extractor.Error(
                $"{name} needs an extractor with the output 'logits' (float32, N x classes), as inception has."
            );
        }
    }

    private static void RequireRows(string name, int fewest, InspectedSet set)
    {
        if (set.Count is null)
        {
            throw set.Source.Error(
                $"{name} compares single samples, and this holds only statistics. "
                    + "Give a folder or zip of images, or the file of 'ddram fid ref --features'."
            );
        }

        if (set.Count < fewest)
        {
            throw set.Source.Error($"{name} needs at least {fewest} images, and this has {set.Count}.");
        }
    }

    private static void RequireRoomInMemory(string name, Metric metric, int rows, Source reference)
    {
        if ((long)rows * metric.Width > Limits.HeldFeatures)
        {
            throw reference.Error(
                $"{name} holds all features in memory, and takes at most "
                    + $"{Limits.HeldFeatures / metric.Width:N0} seeds or images of this width."
            );
        }
    }
}
