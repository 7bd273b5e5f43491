using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Report.Charts;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>report.html. Its content security policy lets it load nothing, and run no script but its own.</summary>
internal static class ReportPage
{
    private static readonly string Style = Resource("report.css");
    private static readonly string Script = Resource("report.js");

    private static readonly string Policy =
        "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        + $"style-src '{Hash(Style)}'; script-src '{Hash(Script)}'";

    public static string Write(
        Job job,
        JobResult result,
        RunLabels labels,
        IReadOnlyList<ScoreChart> charts,
        SampleStrips strips
    )
    {
        List<Section> sections =
        [
            new("Failures", [.. Failures(result)]),
            new("Findings", [.. FindingsSection.Of(result, labels, charts)]),
            new("Samples", [.. SamplesSection.Of(result, labels, strips)]),
            new("Scores", [.. ScoresSection.Of(result, labels)]),
            new("Cost", [.. CostSection.Of(result, labels)]),
            new("Repeat", [.. RepeatSection.Of(job, result)]),
        ];
        sections.RemoveAll(section => section.Content.Count == 0);
        var body = Tag(
            "main",
            PageHeader.Of(job, result, labels),
            Tag("nav", Attribute("aria-label", "Sections"), sections.Select(section => section.Link())),
            Notices(job, result),
            sections.Select(section => section.Element())
        );
        return Document(title: $"{job.Name} · Ddram report", body);
    }

    private static string Document(string title, XElement body) =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <link rel="icon" href="data:,">
            {Markup.Write(Tag("title", title))}
            <style>{Style}</style>
            </head>
            <body>
            {Markup.Write(body)}
            <script>{Script}</script>
            </body>
            </html>

            """;

    private static IEnumerable<XElement> Notices(Job job, JobResult result)
    {
        if (result.UnfinishedCount > 0)
        {
            yield return Blocks.Note(
                $"This job has not finished: {Amounts.Count(result.UnfinishedCount, "run")} of {result.Runs.Count:N0} "
                    + "may yet beat the others, so none is called best."
            );
        }

        var ignored = IgnoredNotes.Of(result.Runs.Select(run => (run.Directory, run.Ignored)));
        foreach (var note in result.Warnings.Concat(ignored))
        {
            yield return Blocks.Note(note);
        }

        if (job.Metrics.Count == 0)
        {
            yield return Blocks.Quiet("This job has no metrics. Add one to its file and run it again to get scores.");
        }
    }

    /// <summary>Each cause once, under the names of the runs that it ended.</summary>
    private static IEnumerable<XElement> Failures(JobResult result)
    {
        var failed = result.Runs.Where(run => run.State == RunState.Failed);
        foreach (var names in failed.GroupBy(run => run.Error, run => run.Name))
        {
            yield return Tag("div", Class("failure"), Tag("strong", string.Join(", ", names)), Tag("p", names.Key));
        }
    }

    private static string Hash(string text) =>
        $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";

    private static string Resource(string name)
    {
        var stream = typeof(ReportPage).Assembly.GetManifestResourceStream(typeof(ReportPage), name)
            ?? throw new InvalidOperationException($"{name} is not embedded.");
        using var reader = new StreamReader(stream);

        // A browser turns CRLF into LF before it checks the policy's hash.
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private sealed record Section(string Title, List<XElement> Content)
    {
        private string Id => Title.ToLowerInvariant();

        public XElement Link() => Tag("a", Attribute("href", $"#{Id}"), Title);

        public XElement Element() => Tag("section", Attribute("id", Id), Tag("h2", Title), Content);
    }
}
