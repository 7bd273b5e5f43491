using System.Xml.Linq;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Report.Charts;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>For each metric, its <see cref="Findings"/> around its charts. Then how to read them.</summary>
internal static class FindingsSection
{
    public static IEnumerable<XElement> Of(JobResult result, RunLabels labels, IReadOnlyList<DistanceChart> charts)
    {
        if (result.Metrics.Count == 0)
        {
            return [];
        }

        var articles = result.Metrics.Select((_, metric) => Article(result, labels, metric, charts));
        return [.. articles, Terms(result, labels), HowToRead(result, labels)];
    }

    private static XElement Article(JobResult result, RunLabels labels, int index, IReadOnlyList<DistanceChart> charts)
    {
        var metric = result.Metrics[index];
        var findings = new Findings(result, index, labels);
        var notes = result.Finished.Select(run => run.Metrics[index].Note).OfType<string>().Distinct();
        var figures = charts.Where(chart => chart.Metric == index).Select(Figure).ToList();
        return Tag(
            "article",
            Tag("h3", metric.Measure, Tag("span", Class("quiet"), $" · {metric.Description} · lower is better")),
            findings.Summary(),
            notes.Select(Blocks.Note),
            figures.Count > 0 ? Tag("div", Class("charts"), figures) : null,
            findings.Details()
        );
    }

    private static XElement Figure(DistanceChart chart) =>
        Tag("figure", chart.Chart.Draw(), Tag("figcaption", Tag("code", chart.Path)));

    private static XElement Terms(JobResult result, RunLabels labels)
    {
        var measures = string.Join(" or ", result.Metrics.Select(metric => metric.Measure).Distinct());
        return Blocks.Quiet(
            $"The {measures} says how far the samples' features lie from those of the reference.",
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
        const string ErrorBars =
            "Error bars and ± are one standard error from sampling, with the reference held fixed.";
        if (result.Comparisons.All(pair => pair.Verdict == Verdict.TooFewSamples))
        {
            return Blocks.Quiet(ErrorBars);
        }

        var pairing = labels.Unit is null
            ? "Sets of one size are compared sample by sample, in order, and other sets as independent."
            : "Runs are compared seed by seed, so a difference can be clear though their bars overlap.";
        return Blocks.Quiet(
            ErrorBars,
            pairing,
            "A difference is called clear when its 95% interval leaves out 0.",
            "Each interval stands alone: of twenty pairs that do not differ, about one will seem to.",
            "The charts show distances as measured.",
            $"The comparisons use them extrapolated to infinitely many samples, since each {labels.Subject} has its own bias."
        );
    }
}
