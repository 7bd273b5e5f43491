using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>Decides which runs are better than which, and which of them to compare.</summary>
internal static class Ranking
{
    /// <summary>
    /// Pairs grow as the square of the runs, so a larger budget compares its runs only with the best.
    /// </summary>
    public const int AllPairsUpTo = 32;

    /// <summary>
    /// Fills in <see cref="MetricResult.BestForCost"/>. A run that has not ended may yet beat the others, and what a
    /// given set cost is not known, so such a job's runs stay as they are.
    /// </summary>
    public static IReadOnlyList<RunResult> MarkBestForCost(IReadOnlyList<RunResult> runs)
    {
        if (runs.Any(run => run.State == RunState.Unfinished || run.Images is not null))
        {
            return runs;
        }

        var scored = runs.Where(run => run.Metrics.Count > 0).ToList();
        var metrics = scored.FirstOrDefault()?.Metrics ?? [];
        var best = metrics.Select((_, metric) => BestForCost(scored, metric)).ToList();
        return [.. runs.Select(run => run with { Metrics = [.. Marked(run)] })];

        IEnumerable<MetricResult> Marked(RunResult run) =>
            run.Metrics.Select((scores, metric) => scores with { BestForCost = best[metric].Contains(run.Directory) });
    }

    /// <summary>
    /// The pairs within each budget, and each run with the best run of the cheaper budgets. So every run meets the
    /// best of those that cost no more than it does.
    /// </summary>
    /// <param name="runs">All of them have scores.</param>
    public static IEnumerable<RunPair> Pairs(IReadOnlyList<RunResult> runs, int metric)
    {
        RunResult? bestCheaper = null;
        foreach (var budget in Budget.Of(runs))
        {
            var ranked = Footing.BestFirst(budget.Runs, metric);
            foreach (var pair in PairsWithin(ranked, metric))
            {
                yield return pair;
            }

            if (bestCheaper is null)
            {
                bestCheaper = ranked[0];
                continue;
            }

            foreach (var run in ranked)
            {
                yield return new RunPair(metric, bestCheaper, run, ComparisonKind.BestCheaper);
            }

            bestCheaper = new Footing(metric, bestCheaper, ranked[0]).Better;
        }
    }

    /// <summary>The directories of the runs that lead their budget, and beat all the runs of the cheaper ones.</summary>
    private static HashSet<string> BestForCost(List<RunResult> runs, int metric)
    {
        var best = new HashSet<string>();
        RunResult? toBeat = null;
        foreach (var budget in Budget.Of(runs))
        {
            var leader = Footing.BestFirst(budget.Runs, metric)[0];
            if (toBeat is null || Lead(leader, toBeat) > 0)
            {
                var tied = budget.Runs.Where(run => Lead(leader, run) == 0 && run.Cost == leader.Cost);
                best.UnionWith(tied.Select(run => run.Directory));
                toBeat = leader;
            }
        }

        return best;

        double Lead(RunResult run, RunResult rival)
        {
            var footing = new Footing(metric, run, rival);
            return footing.LossOf(rival) - footing.LossOf(run);
        }
    }

    private static IEnumerable<RunPair> PairsWithin(List<RunResult> ranked, int metric)
    {
        for (var place = 1; place < ranked.Count; place++)
        {
            var run = ranked[place];
            var better = ranked.Take(place);
            if (ranked.Count > AllPairsUpTo)
            {
                // The budget's best may make one call more than this run does.
                var bestForNoMore = better.Where(other => other.Cost <= run.Cost).Take(1);
                better = bestForNoMore.Prepend(ranked[0]).DistinctBy(other => other.Directory);
            }

            foreach (var other in better)
            {
                yield return new RunPair(metric, other, run, ComparisonKind.SameCost);
            }
        }
    }
}
