using System.Xml.Linq;
using Ddram.Report.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>One metric's paired comparisons in words: for each budget, the run with the lowest distance against the next, and every pair on request.</summary>
internal sealed class Findings
{
    private const int MostPairs = 500;

    private readonly int _metric;
    private readonly SamplerLabels _labels;
    private readonly List<RunResult> _ranked;
    private readonly List<Contest> _contests;

    public Findings(JobResult result, int metric, SamplerLabels labels, IReadOnlyList<Budget> budgets)
    {
        (_metric, _labels) = (metric, labels);
        _ranked = [.. budgets.SelectMany(budget => budget.Runs).OrderBy(run => run.Metrics[metric].Frechet)];
        var runs = result.Runs.ToDictionary(run => run.Directory);
        var pairs = result
            .Comparisons.Where(pair => pair.Metric == metric)
            .Select(pair => new Pair(
                runs[pair.First],
                runs[pair.Second],
                -pair.Difference,
                -pair.High,
                -pair.Low,
                pair.Verdict
            ))
            .OrderBy(pair => Distance(pair.Lower))
            .ThenBy(pair => pair.Gap)
            .ToList();
        _contests =
        [
            .. budgets
                .Select(budget => new Contest(budget, pairs.FindAll(pair => budget.Holds(pair.Lower))))
                .Where(contest => contest.Pairs.Count > 0),
        ];
    }

    private string Measure => _ranked[0].Metrics[_metric].Measure;

    public XElement[] Summary()
    {
        var best = _ranked[0];
        object[] lowest =
        [
            $"The {(_ranked.Count > 1 ? "lowest " : "")}{Measure} is ",
            Tag("strong", Figures.WithError(best.Metrics[_metric].Frechet, best.Metrics[_metric].StandardError)),
            $", from {_labels.Of(best)} at NFE {best.Nfe}.",
        ];
        return _contests.Count > 0 ? [Tag("p", Class("headline"), Headline(_contests)), Tag("p", lowest)]
            : _ranked.Count > 1
                ?
                [
                    Tag("p", Class("headline"), lowest),
                    Tag("p", Class("quiet"), "No two different samplers have a matching NFE, so none are compared."),
                ]
            : [Tag("p", Class("headline"), lowest)];
    }

    public IEnumerable<XElement> ByBudget()
    {
        if (_contests.Count > 0)
        {
            yield return Tag("ul", Class("findings"), _contests.Select(Finding));
        }

        if (_contests.Exists(contest => contest.Pairs.Count > 1))
        {
            yield return AllPairs([
                .. _contests.SelectMany(contest => contest.Pairs.Select(pair => (contest.Budget, pair))),
            ]);
        }
    }

    private static XElement Badge(Verdict verdict) =>
        verdict switch
        {
            Verdict.TooFewSamples => Tag("span", Class("badge unknown"), "Too few samples to say"),
            Verdict.NoClearDifference => Tag("span", Class("badge"), "No clear difference"),
            _ => Tag("span", Class("badge clear"), "Clear difference"),
        };

    private double Distance(RunResult run) => run.Metrics[_metric].Estimate;

    private string Leader(Contest contest) =>
        contest.Budget.Label(contest.Closest.Lower, _labels)
        + contest.Ties switch
        {
            [] => "",
            [var tie] => $" (tied with {contest.Budget.Label(tie.Higher, _labels)})",
            var ties => $" (tied with {ties.Count} others)",
        };

    private object[] Headline(List<Contest> contests)
    {
        var winners = contests
            .Where(contest => contest.Closest.IsClear)
            .GroupBy(Leader)
            .OrderByDescending(wins => wins.Count())
            .ToList();
        return winners switch
        {
            _ when contests.Exists(contest => !contest.Closest.IsClear)
                    && contests.Select(contest => contest.BestSolver).Distinct().ToList() is [{ } solver] =>
            [
                Tag("strong", solver),
                $" is clearly the best solver at {(contests.Count > 1 ? "every NFE compared" : contests[0].Budget.Name)}.",
            ],
            [] when contests.TrueForAll(contest => contest.Closest.Verdict == Verdict.TooFewSamples) =>
            [
                "There are too few samples to say which sampler is better.",
            ],
            [] => ["No sampler is clearly better than all the others."],
            [var only] when contests.Count > 1 && only.Count() == contests.Count =>
            [
                Tag("strong", only.Key),
                " is clearly best at every NFE compared.",
            ],
            [_] or [_, _] when winners.Sum(wins => wins.Count()) <= 6 =>
            [
                .. winners.Select(
                    (wins, index) =>
                        new object[]
                        {
                            index == 0 ? "" : "; ",
                            Tag("strong", wins.Key),
                            $"{(index == 0 ? " is clearly best" : "")} at NFE {string.Join(", ", wins.Select(contest => contest.Budget.Calls))}",
                        }
                ),
                winners.Sum(wins => wins.Count()) < contests.Count ? ". Elsewhere none is clearly ahead." : ".",
            ],
            _ =>
            [
                Tag("strong", winners[0].Key),
                $" is clearly best at {winners[0].Count()} of the {contests.Count} NFEs compared.",
            ],
        };
    }

    private XElement Finding(Contest contest)
    {
        var (pair, rivals) = (contest.Closest, contest.Rivals);
        var (lower, higher) = (Tag("strong", Leader(contest)), Tag("b", contest.Budget.Label(pair.Higher, _labels)));

        // An extrapolated distance can be negative, and a share of it would mean nothing.
        var share =
            Distance(pair.Lower) > 0
                ? $" ({Figures.Significant(100 * (pair.Gap / Distance(pair.Higher)), pair.Gap > 0.99 * Distance(pair.Higher) ? 3 : 2)}%)"
                : "";
        var gap = $"{Figures.Significant(pair.Gap, 3)}{share}";
        var beaten = rivals.Count(rival => rival.IsClear);
        object[] claim =
            pair.IsClear
                ? [lower, " is better than ", higher, $"{(rivals.Count > 1 ? ", the next best," : "")} by {gap}."]
            : pair.Gap == 0 ? [lower, " and ", higher, " have the same distance."]
            : [lower, " is below ", higher, $" by {gap}, which may be chance."];
        var evidence =
            $"{(pair.Lower.Metrics[_metric].Extrapolated is null ? "" : "Extrapolated ")}{Measure} {Figures.Significant(Distance(pair.Lower))} against {Figures.Significant(Distance(pair.Higher))}. "
            + (
                pair.Interval is { } interval
                    ? $"95% interval of the gap: {interval}."
                    : "An interval needs more seeds."
            )
            + (beaten > 0 && !pair.IsClear ? $" Clearly ahead of {beaten} of {rivals.Count}." : "");
        return Tag(
            "li",
            Tag("span", Class("budget"), contest.Budget.Name),
            Badge(pair.Verdict),
            Tag("p", claim, " ", Tag("span", Class("quiet"), evidence))
        );
    }

    private XElement AllPairs(List<(Budget Budget, Pair Pair)> pairs)
    {
        Column<(Budget Budget, Pair Pair)>[] columns =
        [
            new("Lower", row => Cell.Of(row.Budget.Label(row.Pair.Lower, _labels))),
            new("Higher", row => Cell.Of(row.Budget.Label(row.Pair.Higher, _labels))),
            new("NFE", row => new Cell(row.Budget.Calls, row.Pair.Lower.Nfe), IsNumber: true),
            new("Gap", row => new Cell(Figures.Significant(row.Pair.Gap, 3), row.Pair.Gap), IsNumber: true),
            new("95% interval", row => new Cell(row.Pair.Interval, row.Pair.Low), IsNumber: true),
            new("Verdict", row => new Cell(Badge(row.Pair.Verdict))),
        ];
        var summary =
            pairs.Count > MostPairs
                ? $"The first {MostPairs} of {pairs.Count:N0} comparisons (result.json has all)"
                : $"All {pairs.Count} comparisons";
        return Tag("details", Tag("summary", summary), SortableTable.Of("Pairs", columns, pairs.Take(MostPairs)));
    }

    /// <param name="Gap">The higher distance less the lower, with its interval from <paramref name="Low"/> to <paramref name="High"/>.</param>
    private sealed record Pair(
        RunResult Lower,
        RunResult Higher,
        double Gap,
        double? Low,
        double? High,
        Verdict Verdict
    )
    {
        public bool IsClear => Verdict == Verdict.FirstIsBetter;

        public string? Interval =>
            (Low, High) is ({ } low, { } high)
                ? $"{Figures.Significant(low, 3)} to {Figures.Significant(high, 3)}"
                : null;
    }

    /// <param name="Pairs">By the lower distance, and then by the gap.</param>
    private sealed record Contest(Budget Budget, List<Pair> Pairs)
    {
        /// <summary>The pairs of the run with the lowest distance.</summary>
        private List<Pair> Led => Pairs.FindAll(pair => pair.Lower.Directory == Pairs[0].Lower.Directory);

        /// <summary>Two samplers can be one method, and give the very same distance. They then share the lead, if there is anyone else to lead.</summary>
        public List<Pair> Ties => Led.TrueForAll(pair => pair.Gap == 0) ? [] : Led.FindAll(pair => pair.Gap == 0);

        public List<Pair> Rivals => Led[Ties.Count..];

        /// <summary>A noisy rival may be unbeaten though a nearer one is beaten, and then the lead is not clear.</summary>
        public Pair Closest => Rivals.Find(pair => !pair.IsClear) ?? Rivals[0];

        /// <summary>The leader's solver, if there are runs of other solvers and it beats them all.</summary>
        public string? BestSolver =>
            Led.FindAll(pair => pair.Higher.Sampler.Solver != pair.Lower.Sampler.Solver) is [var first, ..] others
            && others.TrueForAll(pair => pair.IsClear)
                ? first.Lower.Sampler.Solver
                : null;
    }
}
