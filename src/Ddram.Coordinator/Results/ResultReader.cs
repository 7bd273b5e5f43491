using Ddram.Coordinator.Reduction;
using Ddram.Coordinator.Submission;
using Ddram.Metrics;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Results;

/// <summary>A job's result as the store has it, with its runs compared in pairs.</summary>
internal sealed class ResultReader(JobRecords jobs, Influences influences, JobControl control)
{
    // Pairs grow as the square of the runs. Past this many at one NFE, each is compared with the best alone.
    private const int AllPairsUpTo = 32;

    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async Task<JobResult> ReadAsync(JobLayout layout, CancellationToken cancellation)
    {
        var round = (await jobs.StateAsync(layout.Id, cancellation))?.Value.Round ?? 0;
        var result = JobResult.Of(layout, await jobs.OutcomesAsync(layout.Id, round, known: null, cancellation));
        var finished = layout
            .Job.Runs.Zip(result.Runs, (run, scored) => (Series: layout.SeriesOf(run), Result: scored))
            .Where(run => run.Result.Error is null)
            .DistinctBy(run => run.Series.Index);
        var comparisons = new List<Comparison>();
        try
        {
            foreach (
                var (metric, runs) in from metric in Enumerable.Range(0, layout.Job.Metrics.Count)
                from runs in Comparison.Budgets(finished, run => run.Result.Nfe)
                select (metric, runs)
            )
            {
                comparisons.AddRange(
                    await CompareAsync(
                        layout,
                        metric,
                        [.. runs.OrderBy(run => run.Result.Metrics[metric].Estimate)],
                        cancellation
                    )
                );
            }
        }
        catch (SeriesDamagedException damage)
        {
            await control.RepairAsync(layout.Id, damage.Series, cancellation);
            throw new ChunkLostException();
        }

        return result with
        {
            Comparisons = comparisons,
        };
    }

    /// <param name="runs">The best first, so that the first of a pair is never the worse.</param>
    private async Task<List<Comparison>> CompareAsync(
        JobLayout layout,
        int metric,
        (Series Series, RunResult Result)[] runs,
        CancellationToken cancellation
    )
    {
        var (comparisons, better) = (new List<Comparison>(), new List<(RunResult Result, double[]? Influence)>());
        foreach (var (series, second) in runs.Length > 1 ? runs : [])
        {
            var influence = second.Metrics[metric] is { StandardError: null } or { Extrapolated: null }
                ? null
                : await influences.ReadAsync(layout, series, metric, cancellation);
            foreach (var (first, other) in better)
            {
                var difference = first.Metrics[metric].Estimate - second.Metrics[metric].Estimate;
                (double Low, double High)? interval =
                    other is null || influence is null ? null : Uncertainty.Interval(difference, other, influence);
                var verdict = interval switch
                {
                    null => Verdict.TooFewSamples,
                    { High: < 0 } => Verdict.FirstIsBetter,
                    _ => Verdict.NoClearDifference,
                };
                comparisons.Add(
                    new Comparison(
                        metric,
                        first.Directory,
                        second.Directory,
                        difference,
                        interval?.Low,
                        interval?.High,
                        verdict
                    )
                );
            }

            if (better.Count == 0 || runs.Length <= AllPairsUpTo)
            {
                better.Add((second, influence));
            }
        }

        return comparisons;
    }
}
