using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Metrics;

namespace Ddram.Coordinator.Submission;

/// <summary>Refuses, at submission, a score that the samples, the extractor or the reference cannot support.</summary>
internal sealed class ScoreChecks(MetricRequest request, Metric metric, ScoredSamples run, InspectedSet reference)
{
    private Source Extractor => request.Extractor ?? request.Reference;

    /// <exception cref="InputException">The message names the score, and what it lacks.</exception>
    public void Check()
    {
        if (metric.Protocol == Protocol.Adm)
        {
            RequireAllOfAdm(run, isRun: true);
            RequireAllOfAdm(reference, isRun: false);
        }

        if (run is ModelSamples)
        {
            RequireSamples("a Fréchet distance", fewest: 2, run);
        }

        if (metric.Computes(Score.Kid))
        {
            CheckPairsOfRows("kid", fewest: 2);
        }

        if (metric.Computes(Score.Prdc))
        {
            CheckPairsOfRows("prdc", metric.Protocol.Balls().FewestRows);
        }

        if (metric.Computes(Score.InceptionScore))
        {
            CheckInceptionScore();
        }

        if (metric.Computes(Score.Sfid))
        {
            RequireSpatial(run);
            RequireSpatial(reference);
        }
    }

    /// <summary>
    /// Names all that a side lacks at once, so that its user need not find it out one score at a time.
    /// </summary>
    private static void RequireAllOfAdm(ScoredSamples side, bool isRun)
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

    private void RequireSpatial(ScoredSamples side)
    {
        if (side is not InspectedSet set)
        {
            return;
        }

        if (set is { First: null, SpatialWidth: null })
        {
            throw set.Source.Error(
                "sfid needs images, or the statistics 'mu_s' and 'sigma_s', and this file has neither. "
                    + "'ddram fid ref --spatial' saves those."
            );
        }

        var wanted = metric.SpatialWidth ?? (run as InspectedSet)?.SpatialWidth;
        if (set.SpatialWidth is { } found && found != wanted)
        {
            throw set.Source.Error($"its 'mu_s' has {found} values, and sfid compares {wanted}.");
        }
    }

    private void CheckInceptionScore()
    {
        const string Name = "inception-score";
        if (run is InspectedSet { First: null } given)
        {
            throw given.Source.Error($"{Name} needs the extractor's logits, which this file lacks. Give the images.");
        }

        RequireSamples(Name, metric.Protocol.SplitRows() is null ? InceptionScore.Splits : 1, run);
        if (metric.Logits == 0)
        {
            throw Extractor.Error(
                $"{Name} needs an extractor with the output 'logits' (float32, N x classes), as inception has."
            );
        }
    }

    /// <summary>For a score that compares each sample with each of the reference's.</summary>
    private void CheckPairsOfRows(string name, int fewest)
    {
        RequireSamples(name, fewest, run);
        RequireSamples(name, fewest, reference);
        var mostRows = Limits.HeldFeatures / metric.Width;
        if (run.Count > mostRows || reference.Count > mostRows)
        {
            throw reference.Source.Error(
                $"{name} holds all features in memory, and takes at most {mostRows:N0} seeds or images of this width."
            );
        }
    }

    private void RequireSamples(string name, int fewest, ScoredSamples side)
    {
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
            _ => Extractor.Error(
                $"{name} needs at least {fewest} seeds, and the job has {side.Count}. Give a range, as in 0-49999."
            ),
        };
    }
}
