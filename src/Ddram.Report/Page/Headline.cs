using Ddram.Report.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>Sums up a metric's contests in one sentence.</summary>
internal static class Headline
{
    // With more than these, the sentence counts the wins and does not list them.
    private const int MostWinnersListed = 2;
    private const int MostWinsListed = 6;

    /// <param name="contests">At least one.</param>
    public static object[] Of(List<Contest> contests)
    {
        var decided = contests.FindAll(contest => contest.Closest.IsClear);
        var solvers = contests.Select(contest => contest.BestSolver).Distinct().ToList();
        if (decided.Count < contests.Count && solvers is [{ } solver])
        {
            // One solver's own runs are too close to rank, and it beats the other solvers everywhere.
            var where = contests.Count > 1 ? "every NFE compared" : contests[0].Budget.Name;
            return [Tag("strong", solver), $" is clearly the best solver at {where}."];
        }

        if (contests.TrueForAll(contest => contest.Closest.Comparison.Verdict == Verdict.TooFewSamples))
        {
            return ["There are too few samples to say which sampler is better."];
        }

        if (decided.Count == 0)
        {
            return ["No sampler is clearly better than all the others."];
        }

        var winners = decided.GroupBy(contest => contest.LeaderName).OrderByDescending(wins => wins.Count()).ToList();
        var mostWins = winners[0].Count();
        if (contests.Count > 1 && mostWins == contests.Count)
        {
            return [Tag("strong", winners[0].Key), " is clearly best at every NFE compared."];
        }

        if (winners.Count > MostWinnersListed || decided.Count > MostWinsListed)
        {
            var share = $"{mostWins} of the {contests.Count}";
            return [Tag("strong", winners[0].Key), $" is clearly best at {share} NFEs compared."];
        }

        var ending = decided.Count < contests.Count ? ". Elsewhere none is clearly ahead." : ".";
        return [.. ListWins(winners), ending];
    }

    private static IEnumerable<object> ListWins(List<IGrouping<string, Contest>> winners)
    {
        foreach (var (index, wins) in winners.Index())
        {
            var calls = string.Join(", ", wins.Select(contest => contest.Budget.Calls));
            if (index > 0)
            {
                yield return "; ";
            }

            yield return Tag("strong", wins.Key);
            yield return index == 0 ? $" is clearly best at NFE {calls}" : $" at NFE {calls}";
        }
    }
}
