using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;

namespace Ddram.Coordinator.Submission;

/// <summary>Refuses, at submission, a score that the samples, the extractor or the reference cannot support.</summary>
/// <param name="extractor">Is blamed for what no given set causes.</param>
/// <param name="reference">Null where no score needs one.</param>
internal sealed class ScoreChecks(Metric metric, Source extractor, ScoredSamples run, InspectedSet? reference)
{
    /// <exception cref="InputException">The message names the score, and what it lacks.</exception>
    public void Check()
    {
        if (metric.Protocol == Protocol.Adm)
        {
            RequireAllOfAdm(run, isRun: true);
            RequireAllOfAdm(reference, isRun: false);
        }

        foreach (var score in metric.Computed)
        {
            Check(score);
        }
    }

    /// <summary>
    /// Names all that a side lacks at once, so that its user need not find it out one score at a time.
    /// </summary>
    private static void RequireAllOfAdm(ScoredSamples? side, bool isRun)
    {
        if (side is not InspectedSet { First: null } set)
        {
            return;
        }

        List<string> lacks = [];
        if (set.SpatialWidth is null)
        {
            lacks.Add("'mu_s' and 'sigma_s', for sFID");
        }

        // A reference's features serve precision and recall. The Inception Score needs the samples' logits too.
        if (isRun || set.Count is null)
        {
            var scores = isRun ? "precision, recall and the Inception Score" : "precision and recall";
            lacks.Add($"images in 'arr_0', for {scores}");
        }

        if (lacks.Count > 0)
        {
            throw set.Source.Error(
                $"the protocol adm gives five scores, and this file lacks {string.Join(", and ", lacks)}. "
                    + "Give images or an ADM batch, or leave out --protocol ('protocol' in a job)."
            );
        }
    }

    private void Check(Score score)
    {
        if (score.Needs.HasFlag(ScoreNeeds.Logits))
        {
            RequireLogits(score);
        }

        // Statistics have no count, and are refused only by a score that they cannot serve.
        if (run.Count is not null)
        {
            RequireSamples(score, run);
        }

        if (score.Needs.HasFlag(ScoreNeeds.PairsOfRows) && reference is not null)
        {
            CheckPairsOfRows(score, reference);
        }

        if (score.Needs.HasFlag(ScoreNeeds.Spatial))
        {
            RequireSpatial(score, run);
            RequireSpatial(score, reference);
        }
    }

    private void RequireSpatial(Score score, ScoredSamples? side)
    {
        if (side is not InspectedSet set)
        {
            return;
        }

        if (set is { First: null, SpatialWidth: null })
        {
            throw set.Source.Error(
                $"{score} needs images, or the statistics 'mu_s' and 'sigma_s', and this file has neither. "
                    + "'ddram fid ref --spatial' saves those."
            );
        }

        var wanted = metric.SpatialWidth ?? (run as InspectedSet)?.SpatialWidth;
        if (set.SpatialWidth is { } found && found != wanted)
        {
            throw set.Source.Error($"its 'mu_s' has {found} values, and {score} compares {wanted}.");
        }
    }

    private void RequireLogits(Score score)
    {
        if (run is InspectedSet { First: null } given)
        {
            throw given.Source.Error($"{score} needs the extractor's logits, which this file lacks. Give the images.");
        }

        if (metric.Logits == 0)
        {
            throw extractor.Error(
                $"{score} needs an extractor with the output 'logits' (float32, N x classes), as inception has."
            );
        }
    }

    private void CheckPairsOfRows(Score score, InspectedSet other)
    {
        RequireSamples(score, run);
        RequireSamples(score, other);
        var mostRows = Limits.HeldFeatures / metric.Width;
        if (run.Count > mostRows || other.Count > mostRows)
        {
            throw other.Source.Error(
                $"{score} holds all features in memory, and takes at most {mostRows:N0} seeds or images of this width."
            );
        }
    }

    private void RequireSamples(Score score, ScoredSamples side)
    {
        var name = score.Title;
        var fewest = score.FewestSamples(metric.Protocol);
        if (side.Count >= fewest)
        {
            return;
        }

        throw side switch
        {
            InspectedSet { Count: null } set => set.Source.Error(
                $"{name} compares single samples, and this holds only statistics. "
                    + "Give images, or the file of 'ddram fid ref --features'."
            ),
            InspectedSet set => set.Source.Error($"{name} needs at least {fewest} images, and this has {set.Count}."),
            _ => extractor.Error(
                $"{name} needs at least {fewest} seeds, and the job has {side.Count}. Give a range, as in 0-49999."
            ),
        };
    }
}
