using System.Xml.Linq;
using Ddram.Jobs;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>
/// One metric's comparisons in words: a headline, the runs that are best for their cost, each budget's leader against
/// its closest rival, and a table of every pair.
/// </summary>
internal sealed class Findings
{
    private const int MostPairsListed = 500;

    private readonly int _metric;
    private readonly RunLabels _labels;
    private readonly List<RunResult> _ranked;
    private readonly bool _isWhole;
    private readonly List<Lead> _leads;
    private readonly List<Contest> _contests;

    public Findings(JobResult result, int metric, RunLabels labels)
    {
        _metric = metric;
        _labels = labels;
        _ranked = Footing.BestFirst(result.Finished, metric);
        _isWhole = result.UnfinishedCount == 0;
        var runs = result.Runs.ToDictionary(run => run.Directory);
        _leads =
        [
            .. result
                .Comparisons.Where(comparison => comparison.Metric == metric)
                .Select(comparison => new Lead(runs[comparison.First], runs[comparison.Second], comparison)),
        ];

        // A pair's verdict stands whatever the other runs score. A budget's leader does not.
        _contests = _isWhole ? Contest.Of(_ranked, _leads, labels) : [];
    }

    private string Measure => _ranked[0].Metrics[_metric].Measure;

    private bool IsHigherBetter => _ranked[0].Metrics[_metric].Leading.IsHigherBetter;

    public IEnumerable<XElement> Summary()
    {
        if (!_isWhole)
        {
            yield break;
        }

        var hasRivals = _ranked.DistinctBy(_labels.Of).Count() > 1;
        if (hasRivals && _contests.Count > 0)
        {
            yield return Tag("p", Class("headline"), Headline.Of(_contests, _labels));
            yield return Tag("p", BestScore());
        }
        else
        {
            yield return Tag("p", Class("headline"), BestScore());
        }

        if (_contests.Exists(contest => contest.Budget.Lowest > _ranked.Min(run => run.Cost)))
        {
            yield return BestForCost();
        }
    }

    public IEnumerable<XElement> Details()
    {
        if (_contests.Count > 0)
        {
            yield return Tag("ul", Class("findings"), _contests.Select(Finding));
        }

        if (_leads.Count > _contests.Count)
        {
            yield return AllPairs();
        }
    }

    private static XElement Badge(Lead lead) =>
        lead.Comparison.Verdict switch
        {
            _ when lead.Obstacle is not null => Tag("span", Class("badge unknown"), "No interval"),
            Verdict.TooFewSamples => Tag("span", Class("badge unknown"), "Too few samples to say"),
            Verdict.NoClearDifference => Tag("span", Class("badge"), "No clear difference"),
            _ => Tag("span", Class("badge clear"), "Clear difference"),
        };

    private object[] BestScore()
    {
        var best = _ranked.OrderBy(run => (IsHigherBetter ? -1 : 1) * run.Metrics[_metric].Value).First();
        var scores = best.Metrics[_metric];
        return
        [
            _ranked.Count > 1 ? $"The {ScoreWords.Best(scores)} {Measure} is " : $"The {Measure} is ",
            Tag("strong", Amounts.WithError(scores.Value, scores.PlusMinus)),
            $", from {_labels.WithCost(best)}.",
        ];
    }

    private XElement BestForCost()
    {
        var best = _ranked.Where(run => run.Metrics[_metric].BestForCost == true).OrderBy(run => run.Cost);
        return Tag(
            "p",
            Class("best-for-cost"),
            Tag("span", Class("badge clear"), "Best for their cost"),
            $" {string.Join("; ", best.Select(_labels.WithCost))}. ",
            Tag("span", Class("quiet"), "No run of the same budget or a cheaper one scores better than these.")
        );
    }

    private XElement Finding(Contest contest) =>
        Tag(
            "li",
            _labels.Unit is { } unit ? Tag("span", Class("budget"), unit.Name(contest.Budget)) : null,
            Badge(contest.Closest),
            Tag("p", Claim(contest), " ", Tag("span", Class("quiet"), Evidence(contest)))
        );

    private object[] Claim(Contest contest)
    {
        var lead = contest.Closest;
        var leader = Tag("strong", contest.LeaderName);
        var rival = Tag("b", contest.Name(lead.Worse));
        if (lead.IsClear)
        {
            var aside = contest.Rivals.Count > 1 ? ", the next best," : "";
            return [leader, " is better than ", rival, $"{aside} by {GapWithShare(lead)}."];
        }

        if (lead.Gap == 0)
        {
            return [leader, " and ", rival, " have the same score."];
        }

        return
        [
            leader,
            IsHigherBetter ? " is above " : " is below ",
            rival,
            $" by {GapWithShare(lead)}{(lead.Obstacle is null ? ", which may be chance" : "")}.",
        ];
    }

    private static string GapWithShare(Lead lead)
    {
        var gap = Amounts.Figure(lead.Gap, 3);

        // An extrapolated distance can be negative, and a share of it would mean nothing.
        if (lead.Footing.ValueOf(lead.Better) <= 0)
        {
            return gap;
        }

        // Above 99%, a third digit keeps the share from reading as 100%.
        var percent = 100 * (lead.Gap / lead.Footing.ValueOf(lead.Worse));
        return $"{gap} ({Amounts.Figure(percent, percent > 99 ? 3 : 2)}%)";
    }

    private string Evidence(Contest contest)
    {
        var lead = contest.Closest;
        var isExtrapolated =
            lead.Footing.IsUnbiased && lead.Better.Metrics[_metric].Leading.Keys[0].Extrapolated is not null;
        var better = Amounts.Figure(lead.Footing.ValueOf(lead.Better));
        var worse = Amounts.Figure(lead.Footing.ValueOf(lead.Worse));
        List<string> sentences =
        [
            $"{(isExtrapolated ? "Extrapolated " : "")}{Measure} {better} against {worse}.",
            lead.Interval is null
                ? lead.Obstacle ?? "An interval needs more samples."
                : $"95% interval of the gap: {lead.Interval}.",
        ];
        var beaten = contest.Rivals.Count(rival => rival.IsClear);
        if (beaten > 0 && !lead.IsClear)
        {
            sentences.Add($"Clearly ahead of {beaten} of the {contest.Rivals.Count} other runs.");
        }

        return string.Join(' ', sentences);
    }

    private XElement AllPairs()
    {
        Column<Lead>[] columns =
        [
            new("Better", lead => Cell.Of(_labels.WithCost(lead.Better))),
            new("Worse", lead => Cell.Of(_labels.WithCost(lead.Worse))),
            new("Gap", lead => new Cell(Amounts.Figure(lead.Gap, 3), lead.Gap), IsNumber: true),
            new("95% interval", lead => new Cell(lead.Interval, lead.Bounds?.Least), IsNumber: true),
            new("Verdict", lead => new Cell(Badge(lead))),
        ];
        var listed = _leads
            .OrderBy(lead => Math.Max(lead.Better.Cost, lead.Worse.Cost))
            .ThenBy(lead => lead.Footing.LossOf(lead.Better))
            .ThenBy(lead => lead.Gap)
            .Take(MostPairsListed);
        var summary =
            _leads.Count > MostPairsListed
                ? $"The first {MostPairsListed} of {_leads.Count:N0} comparisons (result.json has all)"
                : $"All {_leads.Count} comparisons";
        return Tag("details", Tag("summary", summary), SortableTable.Of("Pairs", columns, listed));
    }
}
