using System.Xml.Linq;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The first pictures of each run, one above the other within each budget.</summary>
internal static class SamplesSection
{
    public static IEnumerable<XElement> Of(JobResult result, RunLabels labels, SampleStrips strips)
    {
        if (strips.ByDirectory.Count == 0)
        {
            return [];
        }

        var cards = Budget.Of(result.Runs).Select(budget => Card(budget, labels, strips));
        return [Explanation(strips, result.Finished.Count), Tag("div", Class("samples"), cards)];
    }

    private static XElement Explanation(SampleStrips strips, int runs)
    {
        var shown = strips.ByDirectory.Count;
        var shrink = strips.ByDirectory.Values.Max(strip => strip.Shrink);
        return Blocks.Quiet(
            "Each column is one seed. A run's grid.png shows more.",
            shrink > 1 ? $"The pictures here are reduced up to {shrink} times." : null,
            shown < runs ? $"To keep this file small, only the first {shown:N0} of {runs:N0} runs are shown." : null
        );
    }

    /// <summary>Null if none of the budget's runs has pictures.</summary>
    private static XElement? Card(Budget budget, RunLabels labels, SampleStrips strips)
    {
        var rows = new List<XElement>();
        foreach (var run in budget.Runs)
        {
            if (strips.ByDirectory.TryGetValue(run.Directory, out var strip))
            {
                rows.Add(Tag("span", labels.Within(budget, run)));
                rows.Add(Image(strip, $"The first samples of {labels.WithCost(run)}"));
            }
        }

        if (rows.Count == 0)
        {
            return null;
        }

        var seeds = strips.Seeds.Select(seed => Tag("span", Attribute("title", $"seed {seed}"), $"{seed}"));
        return Tag(
            "div",
            Class("strips"),
            Tag("h3", labels.Unit?.Name(budget)),
            Tag("div", Class("seeds"), seeds),
            rows
        );
    }

    private static XElement Image(SampleStrip strip, string description) =>
        Tag(
            "img",
            Attribute("alt", description),
            Attribute("width", strip.Width),
            Attribute("height", strip.Height),
            Attribute("src", $"data:image/png;base64,{Convert.ToBase64String(strip.Png)}")
        );
}
