using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>Decides which runs are better than which, and which of them to compare.</summary>
internal static class Ranking
{
    /// <summary>
    /// Pairs grow as the square of the runs, so a larger budget compares its runs only with the best.
    /// </summary>
    public const int AllPairsUpTo = 32;

    /// <summary>The lowest distance first. Of two runs that score the same, the cheaper is the better.</summary>
    public static List<RunResult> BestFirst(IEnumerable<RunResult> runs, int metric) =>
        [.. runs.OrderBy(run => run.Metrics[metric].Estimate).ThenBy(run => run.Cost)];

    /// <summary>Returns the runs with <see cref="MetricResult.BestForCost"/> filled in.</summary>
    public static List<RunResult> MarkBestForCost(IReadOnlyList<RunResult> runs)
    {
        var scored = runs.Where(run => run.Metrics.Count > 0).ToList();

        // What a given set cost to make is not known.
        return [.. runs.Select(run => run.Images is null ? run with { Metrics = [.. Mark(run)] } : run)];

        IEnumerable<MetricResult> Mark(RunResult run)
        {
            foreach (var (metric, scores) in run.Metrics.Index())
            {
                var all = scored.Select(other => Standing.Of(other, metric));
                yield return scores with
                {
                    BestForCost = Standing.Of(run, metric).IsBestForCost(all),
                };
            }
        }
    }

    /// <summary>
    /// The pairs within each budget, and each run with the best run of the cheaper budgets. So every run meets the
    /// best of those that cost no more than it does.
    /// </summary>
    public static IEnumerable<RunPair> Pairs(IEnumerable<RunResult> runs, int metric)
    {
        RunResult? bestCheaper = null;
        foreach (var budget in Budget.Of(runs))
        {
            var ranked = BestFirst(budget.Runs, metric);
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
                var both = BestFirst([bestCheaper, run], metric);
                yield return new RunPair(metric, both[0], both[1], ComparisonKind.BestCheaper);
            }

            bestCheaper = BestFirst([bestCheaper, ranked[0]], metric)[0];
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
