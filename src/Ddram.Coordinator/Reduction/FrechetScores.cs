using Ddram.Metrics;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Reduction;

/// <summary>A Fréchet distance with its uncertainty, for a job's runs and for <c>ddram fid calc</c> alike.</summary>
internal static class FrechetScores
{
    /// <param name="estimator">It has been given every row once.</param>
    /// <param name="readAgain">Gives the same rows again, in the same order.</param>
    /// <returns>The scores, and each sample's influence on the distance, which is empty where there is no error bar.</returns>
    public static async Task<(Scores Scores, double[] Influence)> FinishAsync(
        FrechetEstimator estimator,
        int count,
        int width,
        Func<Action<ReadOnlySpan<float>>, Task> readAgain
    )
    {
        var fit = estimator.Finish();
        var scores = new Scores { Frechet = fit.Distance, Extrapolated = fit.Extrapolated };
        if (!fit.HasInfluence)
        {
            return (
                scores with
                {
                    Note =
                        $"Too few samples to say: an error bar needs more than the {width:N0} features, and there are {count:N0}.",
                },
                []
            );
        }

        var (influence, done) = (new double[count], 0);
        await readAgain(rows =>
        {
            fit.Influence(rows, influence.AsSpan(done, rows.Length / width));
            done += rows.Length / width;
        });
        var note = fit.Extrapolated is null
            ? $"Too few samples to extrapolate: {count:N0}, for {width:N0} features."
            : null;
        return (scores with { StandardError = Uncertainty.StandardError(influence), Note = note }, influence);
    }
}
