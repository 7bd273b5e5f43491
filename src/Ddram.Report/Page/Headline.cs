using Ddram.Jobs.Comparisons;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>Sums up a metric's contests in one sentence.</summary>
internal static class Headline
{
    // With more than these, the sentence counts the wins and does not list them.
    private const int MostWinnersListed = 2;
    private const int MostWinsListed = 6;

    /// <param name="contests">At least one.</param>
    public static object[] Of(List<Contest> contests, RunLabels labels)
    {
        var decided = contests.FindAll(contest => contest.Closest.IsClear);
        if (labels.Unit is not { } unit)
        {
            // Given sets have no cost, so they all meet in one contest.
            return decided is [var only]
                ? [Tag("strong", only.LeaderName), " is clearly best."]
                : [Undecided(contests, labels)];
        }

        var solvers = contests.Select(contest => contest.BestSolver).Distinct().ToList();
        if (decided.Count < contests.Count && solvers is [{ } solver])
        {
            // One solver's own runs are too close to rank, and it beats the other solvers everywhere.
            var where = contests.Count > 1 ? $"every {unit.Noun} compared" : unit.Name(contests[0].Budget);
            return [Tag("strong", solver), $" is clearly the best solver at {where}."];
        }

        if (decided.Count == 0)
        {
            return [Undecided(contests, labels)];
        }

        var winners = decided.GroupBy(contest => contest.LeaderName).OrderByDescending(wins => wins.Count()).ToList();
        var mostWins = winners[0].Count();
        if (contests.Count > 1 && mostWins == contests.Count)
        {
            return [Tag("strong", winners[0].Key), $" is clearly best at every {unit.Noun} compared."];
        }

        if (winners.Count > MostWinnersListed || decided.Count > MostWinsListed)
        {
            var share = $"{mostWins} of the {contests.Count}";
            return [Tag("strong", winners[0].Key), $" is clearly best at {share} {unit.Noun}s compared."];
        }

        var ending = decided.Count < contests.Count ? ". Elsewhere none is clearly ahead." : ".";
        return [.. ListWins(winners, unit), ending];
    }

    private static string Undecided(List<Contest> contests, RunLabels labels)
    {
        if (contests.TrueForAll(contest => contest.Closest.Obstacle is not null))
        {
            return $"Without an interval, no {labels.Subject} can be called clearly best.";
        }

        return contests.TrueForAll(contest => contest.Closest.Comparison.Verdict == Verdict.TooFewSamples)
            ? $"There are too few samples to say which {labels.Subject} is better."
            : $"No {labels.Subject} is clearly better than all the others.";
    }

    private static IEnumerable<object> ListWins(List<IGrouping<string, Contest>> winners, CostUnit unit)
    {
        foreach (var (index, wins) in winners.Index())
        {
            var calls = unit.Name(string.Join(", ", wins.Select(contest => contest.Budget.Calls)));
            if (index > 0)
            {
                yield return "; ";
            }

            yield return Tag("strong", wins.Key);
            yield return index == 0 ? $" is clearly best at {calls}" : $" at {calls}";
        }
    }
}
