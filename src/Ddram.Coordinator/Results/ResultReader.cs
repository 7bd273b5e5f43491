using Ddram.Coordinator.Submission;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Metrics;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Results;

/// <summary>A job's result as the store has it, with its runs compared in pairs.</summary>
internal sealed class ResultReader(
    JobRecords jobs,
    OutcomeRecords outcomeRecords,
    Influences influences,
    JobControl control
)
{
    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async Task<JobResult> ReadAsync(StoredJob job, CancellationToken cancellation)
    {
        var layout = job.Layout;
        var outcomes = await outcomeRecords.ReadAsync(job, known: null, cancellation);
        var result = JobResult.Of(layout, outcomes);
        var notes = await jobs.NotesAsync(layout, cancellation);
        var runs = result.Runs.Zip(notes.Ignored, (run, keys) =>
            run with
            {
                Ignored = keys,
                Metrics = MetricResult.WithResizes(run.Metrics, notes),
            }
        );
        result = result with { Runs = [.. runs] };
        var comparisons = new List<Comparison>();
        try
        {
            for (var metric = 0; metric < layout.Job.Metrics.Count; metric++)
            {
                comparisons.AddRange(await CompareAsync(layout, result.Runs, metric, cancellation));
            }
        }
        catch (SeriesDamagedException damage)
        {
            await control.RepairAsync(layout.Id, damage.Series, cancellation);
            throw new ChunkLostException();
        }

        return result with
        {
            Warnings = notes.Warnings,
            Runs = Ranking.MarkBestForCost(result.Runs),
            Comparisons = [.. comparisons.OrderBy(comparison => comparison.Kind)],
        };
    }

    private async Task<List<Comparison>> CompareAsync(
        JobLayout layout,
        IReadOnlyList<RunResult> runs,
        int metric,
        CancellationToken cancellation
    )
    {
        var seriesOf = layout.Job.Runs.ToDictionary(run => run.Directory, layout.SeriesOf);
        var loaded = new Dictionary<string, double[]>();
        var comparisons = new List<Comparison>();

        // Runs with the very same samples count once.
        foreach (var pair in Ranking.Pairs(runs.DistinctBy(run => seriesOf[run.Directory].Index), metric))
        {
            var interval = await IntervalAsync(pair);
            comparisons.Add(pair.ToComparison(interval));
        }

        return comparisons;

        async Task<(double Low, double High)?> IntervalAsync(RunPair pair)
        {
            if (
                ErrorOf(pair.First, metric) is not { } firstError
                || ErrorOf(pair.Second, metric) is not { } secondError
            )
            {
                return null;
            }

            // Only given sets can differ in size. They have no samples in common to pair.
            if (pair.First.Count != pair.Second.Count)
            {
                return Uncertainty.UnpairedInterval(pair.Difference, firstError, secondError);
            }

            var first = await InfluenceAsync(pair.First);
            var second = await InfluenceAsync(pair.Second);
            var strata = SharedStrata(seriesOf[pair.First.Directory], seriesOf[pair.Second.Directory]);
            return Uncertainty.Interval(pair.Difference, first, second, strata);
        }

        async Task<double[]> InfluenceAsync(RunResult run)
        {
            if (loaded.TryGetValue(run.Directory, out var influence))
            {
                return influence;
            }

            // An influence takes 8 bytes a seed, so keep only about as many as one budget's pairs need.
            if (loaded.Count > Ranking.AllPairsUpTo)
            {
                loaded.Clear();
            }

            influence = await influences.ReadAsync(layout, seriesOf[run.Directory], metric, cancellation);
            loaded.Add(run.Directory, influence);
            return influence;
        }
    }

    /// <summary>
    /// Null unless the distance was also extrapolated, since an interval would otherwise keep its bias.
    /// </summary>
    private static double? ErrorOf(RunResult run, int metric) =>
        run.Metrics[metric] is { Extrapolated: not null } scores ? scores.StandardError : null;

    // Models with different numbers of classes have no strata in common. Leaving them out only widens the interval.
    private static int[] SharedStrata(Series first, Series second) =>
        first.Model?.BalancedClasses == second.Model?.BalancedClasses ? first.Strata() : [];
}
