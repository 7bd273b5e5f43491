using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Metrics;

namespace Ddram.Jobs.Comparisons;

/// <summary>Gives the difference of each pair of a job's runs its interval.</summary>
/// <param name="readInfluence">Reads that of one series under one metric.</param>
internal sealed class RunComparer(JobLayout layout, Func<Series, int, Task<Influence>> readInfluence)
{
    // Influences are kept for the next pair while they take less than this. A pair's own two are held in any case.
    private const long KeptBytes = 16 << 20;

    private readonly Dictionary<string, Series> _seriesOf = layout.Job.Runs.ToDictionary(
        run => run.Directory,
        layout.SeriesOf
    );

    private readonly Dictionary<(int Series, int Metric), Influence> _kept = [];

    /// <summary>The comparisons of the runs that have scores. Those within a budget come first.</summary>
    public async Task<List<Comparison>> CompareAsync(JobResult result)
    {
        // Runs with the very same samples count once.
        var runs = result.Finished.DistinctBy(run => _seriesOf[run.Directory].Index).ToList();
        var comparisons = new List<Comparison>();
        for (var metric = 0; metric < layout.Job.Metrics.Count; metric++)
        {
            foreach (var pair in Ranking.Pairs(runs, metric))
            {
                comparisons.Add(pair.ToComparison(await IntervalAsync(pair)));
            }
        }

        return [.. comparisons.OrderBy(comparison => comparison.Kind)];
    }

    private static (double Low, double High)? UnpairedInterval(RunPair pair)
    {
        if (StandardErrorOf(pair.First) is not { } first || StandardErrorOf(pair.Second) is not { } second)
        {
            return null;
        }

        return Uncertainty.UnpairedInterval(pair.Difference, first, second);

        double? StandardErrorOf(RunResult run)
        {
            var scores = run.Metrics[pair.Metric];
            return scores[scores.Leading.Keys[0].StandardError];
        }
    }

    private async Task<(double Low, double High)?> IntervalAsync(RunPair pair)
    {
        if (!pair.Footing.IsUnbiased)
        {
            return null;
        }

        // Only given sets can differ in size. They have no samples in common to pair.
        if (pair.First.Count != pair.Second.Count)
        {
            return UnpairedInterval(pair);
        }

        var firstSeries = _seriesOf[pair.First.Directory];
        var secondSeries = _seriesOf[pair.Second.Directory];
        LetGoOfAllBut(firstSeries, secondSeries);
        var first = await InfluenceAsync(firstSeries, pair.Metric);
        var second = await InfluenceAsync(secondSeries, pair.Metric);
        return Uncertainty.Interval(
            pair.Difference,
            first.Values,
            second.Values,
            SharedStrata(firstSeries, secondSeries)
        );
    }

    // Models with different numbers of classes have no strata in common. Leaving them out only widens the interval.
    private static int[] SharedStrata(Series first, Series second)
    {
        var strata = first.Strata();
        return strata.SequenceEqual(second.Strata()) ? strata : [];
    }

    private void LetGoOfAllBut(Series first, Series second)
    {
        if (_kept.Values.Sum(influence => (long)influence.Values.Length * sizeof(double)) < KeptBytes)
        {
            return;
        }

        foreach (var key in _kept.Keys.Where(key => key.Series != first.Index && key.Series != second.Index).ToList())
        {
            _kept.Remove(key);
        }
    }

    private async Task<Influence> InfluenceAsync(Series series, int metric)
    {
        if (!_kept.TryGetValue((series.Index, metric), out var influence))
        {
            influence = await readInfluence(series, metric);
            _kept.Add((series.Index, metric), influence);
        }

        return influence;
    }
}
