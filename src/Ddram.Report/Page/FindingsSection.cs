using System.Xml.Linq;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Report.Charts;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>For each metric, its <see cref="Findings"/> around its charts. Then how to read them.</summary>
internal static class FindingsSection
{
    public static IEnumerable<XElement> Of(JobResult result, RunLabels labels, IReadOnlyList<ScoreChart> charts)
    {
        if (result.Metrics.Count == 0)
        {
            return [];
        }

        var articles = result.Metrics.Select((_, metric) => Article(result, labels, metric, charts));
        return [.. articles, Terms(result, labels), HowToRead(result, labels)];
    }

    private static XElement Article(JobResult result, RunLabels labels, int index, IReadOnlyList<ScoreChart> charts)
    {
        var metric = result.Metrics[index];
        var findings = new Findings(result, index, labels);
        var notes = result.Finished.Select(run => run.Metrics[index].Note).OfType<string>().Distinct();
        var figures = charts.Where(chart => chart.Metric == index).Select(Figure).ToList();
        return Tag(
            "article",
            Tag(
                "h3",
                metric.Measure,
                Tag("span", Class("quiet"), $" · {metric.Description} · {ScoreWords.Direction(metric)} is better")
            ),
            findings.Summary(),
            notes.Select(Blocks.Note),
            figures.Count > 0 ? Tag("div", Class("charts"), figures) : null,
            findings.Details()
        );
    }

    private static XElement Figure(ScoreChart chart) =>
        Tag("figure", chart.Chart.Draw(), Tag("figcaption", Tag("code", chart.Path)));

    private static XElement Terms(JobResult result, RunLabels labels)
    {
        var meanings =
            from metric in result.Metrics
            group metric.Measure by metric.Leading into measures
            select $"The {string.Join(" or ", measures.Distinct())} says {measures.Key.Meaning}.";
        return Blocks.Quiet(
            string.Join(' ', meanings),
            labels.Unit is null
                ? null
                : "NFE is the number of function evaluations: calls of the denoiser for one sample.",
            labels.Unit == CostUnit.NetworkCalls
                ? "A guided call takes two networks, so runs are matched by their network calls."
                : null
        );
    }

    private static XElement HowToRead(JobResult result, RunLabels labels)
    {
        var leading = result.Metrics.Select(metric => metric.Leading.Keys[0]).ToList();
        var errorBars = leading.TrueForAll(key => key.StandardError is not null)
            ? "Error bars and ± are one standard error from sampling, with the reference held fixed."
            : "Error bars are the ± of the table of scores.";
        if (result.Comparisons.All(pair => pair.Verdict == Verdict.TooFewSamples))
        {
            return Blocks.Quiet(errorBars);
        }

        var pairing = labels.Unit is null
            ? "Sets of one size are compared sample by sample, in order, and other sets as independent."
            : "Runs are compared seed by seed, so a difference can be clear though their bars overlap.";
        return Blocks.Quiet(
            errorBars,
            pairing,
            "A difference is called clear when its 95% interval leaves out 0.",
            "Each interval stands alone: of twenty pairs that do not differ, about one will seem to.",
            leading.Exists(key => key.Extrapolated is not null)
                ? "The charts show distances as measured. The comparisons use them extrapolated to infinitely many "
                    + $"samples where both can be, since each {labels.Subject} has its own bias."
                : null
        );
    }
}
