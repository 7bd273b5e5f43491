using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Ddram.Report.Charts;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>report.html. Its content security policy lets it load nothing, and run no script but its own.</summary>
internal static class ReportPage
{
    private static readonly string Style = Resource("report.css"),
        Script = Resource("report.js");

    public static string Write(
        Job job,
        JobResult result,
        SamplerLabels labels,
        IReadOnlyList<DistanceChart> charts,
        SampleStrips strips
    )
    {
        var budgets = Budget.Of(result.Runs);
        (string Title, IEnumerable<XElement>? Content)[] sections =
        [
            ("Failures", result.Runs.Any(run => run.Error is not null) ? Failures(result) : null),
            (
                "Findings",
                charts.Count > 0
                    ? charts
                        .GroupBy(chart => chart.Metric)
                        .Select(panels => Metric(result, labels, budgets, panels))
                        .Append(HowToRead(result))
                    : null
            ),
            ("Samples", strips.Pngs.Count > 0 ? Samples(budgets, labels, strips) : null),
            ("Scores", charts.Count > 0 ? [ScoresKey(result), .. RunTables.Scores(result, labels)] : null),
            (
                "Cost",
                budgets.Count > 0
                    ?
                    [
                        Quiet("Time on the devices, summed over chunks. It includes chunks that an earlier job made."),
                        RunTables.Cost(result, labels),
                    ]
                    : null
            ),
            ("Repeat", Repeat(job, result)),
        ];
        var shown = Array.FindAll(sections, section => section.Content is not null);
        var body = Tag(
            "main",
            Header(job, result),
            Tag(
                "nav",
                Attribute("aria-label", "Sections"),
                shown.Select(section =>
                    Tag("a", Attribute("href", $"#{section.Title.ToLowerInvariant()}"), section.Title)
                )
            ),
            IgnoredNotes.Of(result.Runs.Select(run => (run.Directory, run.Ignored))).Select(note => Tag("p", note)),
            job.Metrics.Count == 0
                ? Quiet("This job has no metrics. Add one to its file and run it again to score the stored samples.")
                : null,
            shown.Select(section =>
                Tag(
                    "section",
                    Attribute("id", section.Title.ToLowerInvariant()),
                    Tag("h2", section.Title),
                    section.Content
                )
            )
        );
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src '{Hash(
                Style
            )}'; script-src '{Hash(Script)}'">
            <link rel="icon" href="data:,">
            {Markup.Write(Tag("title", $"{job.Name} · Ddram report"))}
            <style>{Style}</style>
            </head>
            <body>
            {Markup.Write(body)}
            <script>{Script}</script>
            </body>
            </html>

            """;
    }

    private static XElement Header(Job job, JobResult result)
    {
        var failed = result.Runs.Count(run => run.Error is not null);
        return Tag(
            "header",
            Tag("p", Class("kind"), "Ddram report"),
            Tag("h1", job.Name),
            Terms(
                "facts",
                (
                    "Model",
                    $"{job.Model?.File.Name ?? "given images"}{(job.Class is null ? "" : $", class {job.Class}")}"
                ),
                ("Runs", $"{result.Runs.Count:N0}{(failed > 0 ? $", {failed:N0} failed" : "")}"),
                ("Samples per run", $"{result.Runs.Max(run => run.Count):N0}"),
                ("Shape", string.Join(" × ", job.Model?.Shape ?? [])),
                (
                    "Device time",
                    Amounts.Duration(
                        result
                            .Runs.Zip(job.Runs)
                            .DistinctBy(run => run.Second.Series)
                            .Sum(run => run.First.SamplingSeconds + run.First.FeatureSeconds)
                    )
                )
            )
        );
    }

    private static IEnumerable<XElement> Failures(JobResult result) =>
        result
            .Runs.Where(run => run.Error is not null)
            .GroupBy(run => run.Error)
            .Select(runs =>
                Tag(
                    "div",
                    Class("failure"),
                    Tag("strong", string.Join(", ", runs.Select(run => run.Directory.Split('/')[^1]))),
                    Tag("p", runs.Key)
                )
            );

    private static XElement Metric(
        JobResult result,
        SamplerLabels labels,
        List<Budget> budgets,
        IGrouping<int, DistanceChart> panels
    )
    {
        var scores = budgets.SelectMany(budget => budget.Runs).Select(run => run.Metrics[panels.Key]).ToList();
        var findings = new Findings(result, panels.Key, labels);
        return Tag(
            "article",
            Tag(
                "h3",
                scores[0].Measure,
                Tag(
                    "span",
                    Class("quiet"),
                    $" · {scores[0].Extractor} features against {scores[0].Reference?.Name} · lower is better"
                )
            ),
            findings.Summary(),
            scores
                .Select(score => score.Note)
                .OfType<string>()
                .Distinct()
                .Select(note => Tag("p", Class("note"), note)),
            Tag(
                "div",
                Class("charts"),
                panels.Select(panel => Tag("figure", panel.Chart.Draw(), Tag("figcaption", Tag("code", panel.Path))))
            ),
            findings.Details()
        );
    }

    private static XElement HowToRead(JobResult result) =>
        Quiet(
            "Error bars and ± are one standard error from sampling, with the reference held fixed."
                + (
                    result.Comparisons.All(pair => pair.Verdict == Verdict.TooFewSamples)
                        ? ""
                        : " Runs are compared seed by seed, so a difference can be clear though their bars overlap. It is called clear when its 95% interval leaves out 0."
                            + " Each interval stands alone: of twenty pairs that do not differ, about one will seem to."
                            + " The charts show distances as measured. The comparisons use them extrapolated to infinitely many samples, since each sampler has its own bias."
                )
        );

    private static XElement ScoresKey(JobResult result)
    {
        var scores = result.Runs.SelectMany(run => run.Metrics).ToList();
        return Quiet(
            string.Concat(
                "Choose a heading to sort by it.",
                scores.Exists(score => score.Extrapolated is not null)
                    ? " “Extrapolated” is the distance that infinitely many samples would give."
                    : "",
                scores.Exists(score => score.Kid is not null || score.InceptionScore is not null)
                    ? " Beside a distance, ± is its standard error; elsewhere it is the standard deviation over subsets."
                    : ""
            )
        );
    }

    private static IEnumerable<XElement> Samples(List<Budget> budgets, SamplerLabels labels, SampleStrips strips)
    {
        var (shown, finished) = (strips.Pngs.Count, budgets.Sum(budget => budget.Runs.Count));
        yield return Quiet(
            string.Concat(
                "Each column is one seed. A run's grid.png shows more.",
                strips.Shrink > 1 ? $" The pictures here are reduced {strips.Shrink} times." : "",
                shown < finished
                    ? $" To keep this file small, only the first {shown:N0} of {finished:N0} runs are shown."
                    : ""
            )
        );
        yield return Tag(
            "div",
            Class("samples"),
            budgets
                .Where(budget => budget.Runs.Any(run => strips.Pngs.ContainsKey(run.Directory)))
                .Select(budget =>
                    Tag(
                        "div",
                        Class("strips"),
                        Tag("h3", budget.Name),
                        Tag(
                            "div",
                            Class("seeds"),
                            strips.Seeds.Select(seed => Tag("span", Attribute("title", $"seed {seed}"), $"{seed}"))
                        ),
                        budget
                            .Runs.Where(run => strips.Pngs.ContainsKey(run.Directory))
                            .Select(run =>
                                new[]
                                {
                                    Tag("span", budget.Label(run, labels)),
                                    Tag(
                                        "img",
                                        Attribute("alt", $"The first samples of {labels.Of(run)} at NFE {run.Nfe}"),
                                        Attribute("width", strips.Width * strips.Seeds.Count),
                                        Attribute("height", strips.Height),
                                        Attribute(
                                            "src",
                                            $"data:image/png;base64,{Convert.ToBase64String(strips.Pngs[run.Directory])}"
                                        )
                                    ),
                                }
                            )
                    )
                )
        );
    }

    private static IEnumerable<XElement> Repeat(Job job, JobResult result)
    {
        var makers = result
            .Runs.SelectMany(run => run.MadeBy)
            .GroupBy(maker => (maker.Device, maker.Ddram, maker.OnnxRuntime));
        yield return Tag(
            "p",
            Class("quiet"),
            "Save this as job.yaml beside the files that it names, and run ",
            Tag("code", "ddram run job.yaml --out results"),
            ". Another device or batch size changes the samples by rounding."
        );
        yield return Tag("pre", RepeatJob.Write(job));
        yield return Terms(
            "record",
            [
                ("Job", Tag("code", result.Id)),
                .. (job.Model?.Files ?? []).Select(file => Hashed("Model", file)),
                .. job.Runs.Select(run => run.Images?.File).OfType<StoredFile>().Select(file => Hashed("Images", file)),
                .. job
                    .Metrics.Select(metric => metric.Extractor)
                    .OfType<StoredFile>()
                    .Distinct()
                    .Select(file => Hashed("Extractor", file)),
                .. job.Metrics.Select(metric => metric.Reference).Distinct().Select(file => Hashed("Reference", file)),
                .. makers.Select(maker =>
                    (
                        "Made by",
                        (object)(
                            $"{maker.Key.Device}, batch {string.Join(" and ", maker.Select(way => way.Batch).Distinct().Order())}, Ddram {maker.Key.Ddram}, ONNX Runtime {maker.Key.OnnxRuntime}"
                        )
                    )
                ),
                ("Versions", $"numerics {result.NumericsVersion}, format {result.FormatVersion}"),
            ]
        );

        static (string, object) Hashed(string role, StoredFile file) =>
            (role, new object[] { file.Name, " ", Tag("code", Class("hash"), $"SHA-256 {file.Sha256}") });
    }

    private static XElement Terms(string kind, params (string Term, object Value)[] terms) =>
        Tag("dl", Class(kind), terms.Select(term => Tag("div", Tag("dt", term.Term), Tag("dd", term.Value))));

    private static XElement Quiet(string text) => Tag("p", Class("quiet"), text);

    private static string Hash(string text) =>
        $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";

    // A browser hashes the text after it has turned CRLF into LF.
    private static string Resource(string name)
    {
        using var reader = new StreamReader(
            typeof(ReportPage).Assembly.GetManifestResourceStream(typeof(ReportPage), name)
                ?? throw new InvalidOperationException($"{name} is not embedded.")
        );
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
