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
    private readonly List<Lead> _leads;
    private readonly List<Contest> _contests;

    public Findings(JobResult result, int metric, RunLabels labels)
    {
        _metric = metric;
        _labels = labels;
        _ranked = Ranking.BestFirst(result.Finished, metric);
        var runs = result.Runs.ToDictionary(run => run.Directory);
        _leads =
        [
            .. result
                .Comparisons.Where(comparison => comparison.Metric == metric)
                .Select(comparison => new Lead(runs[comparison.First], runs[comparison.Second], comparison)),
        ];
        _contests = Contest.Of(_ranked, _leads, labels);
    }

    private string Measure => _ranked[0].Metrics[_metric].Measure;

    public IEnumerable<XElement> Summary()
    {
        var hasRivals = _ranked.DistinctBy(_labels.Of).Count() > 1;
        if (hasRivals && _contests.Count > 0)
        {
            yield return Tag("p", Class("headline"), Headline.Of(_contests, _labels));
            yield return Tag("p", LowestDistance());
        }
        else
        {
            yield return Tag("p", Class("headline"), LowestDistance());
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
            Verdict.TooFewSamples => Tag("span", Class("badge unknown"), "Too few samples to say"),
            Verdict.NoClearDifference => Tag("span", Class("badge"), "No clear difference"),
            _ => Tag("span", Class("badge clear"), "Clear difference"),
        };

    private double Distance(RunResult run) => run.Metrics[_metric].Estimate;

    private object[] LowestDistance()
    {
        var best = _ranked.OrderBy(run => run.Metrics[_metric].Frechet).First();
        var scores = best.Metrics[_metric];
        return
        [
            _ranked.Count > 1 ? $"The lowest {Measure} is " : $"The {Measure} is ",
            Tag("strong", Amounts.WithError(scores.Frechet, scores.StandardError)),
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
            Tag("span", Class("quiet"), "No run with as few calls scores better than these.")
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
        var rival = Tag("b", contest.Name(lead.Higher));
        if (lead.IsClear)
        {
            var aside = contest.Rivals.Count > 1 ? ", the next best," : "";
            return [leader, " is better than ", rival, $"{aside} by {GapWithShare(lead)}."];
        }

        if (lead.Gap == 0)
        {
            return [leader, " and ", rival, " have the same distance."];
        }

        return [leader, " is below ", rival, $" by {GapWithShare(lead)}, which may be chance."];
    }

    private string GapWithShare(Lead lead)
    {
        var gap = Amounts.Figure(lead.Gap, 3);

        // An extrapolated distance can be negative, and a share of it would mean nothing.
        if (Distance(lead.Lower) <= 0)
        {
            return gap;
        }

        // Above 99%, a third digit keeps the share from reading as 100%.
        var percent = 100 * (lead.Gap / Distance(lead.Higher));
        return $"{gap} ({Amounts.Figure(percent, percent > 99 ? 3 : 2)}%)";
    }

    private string Evidence(Contest contest)
    {
        var lead = contest.Closest;
        var measure = lead.Lower.Metrics[_metric].Extrapolated is null ? Measure : $"Extrapolated {Measure}";
        List<string> sentences =
        [
            $"{measure} {Amounts.Figure(Distance(lead.Lower))} against {Amounts.Figure(Distance(lead.Higher))}.",
            lead.Interval is null ? "An interval needs more samples." : $"95% interval of the gap: {lead.Interval}.",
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
            new("Lower", lead => Cell.Of(_labels.WithCost(lead.Lower))),
            new("Higher", lead => Cell.Of(_labels.WithCost(lead.Higher))),
            new("Gap", lead => new Cell(Amounts.Figure(lead.Gap, 3), lead.Gap), IsNumber: true),
            new("95% interval", lead => new Cell(lead.Interval, -lead.Comparison.High), IsNumber: true),
            new("Verdict", lead => new Cell(Badge(lead))),
        ];
        var listed = _leads
            .OrderBy(lead => Math.Max(lead.Lower.Cost, lead.Higher.Cost))
            .ThenBy(lead => Distance(lead.Lower))
            .ThenBy(lead => lead.Gap)
            .Take(MostPairsListed);
        var summary =
            _leads.Count > MostPairsListed
                ? $"The first {MostPairsListed} of {_leads.Count:N0} comparisons (result.json has all)"
                : $"All {_leads.Count} comparisons";
        return Tag("details", Tag("summary", summary), SortableTable.Of("Pairs", columns, listed));
    }
}
