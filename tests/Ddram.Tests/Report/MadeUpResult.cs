using System.Text;
using System.Xml.Linq;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Report;
using Ddram.Report.Results;
using Ddram.Sampling;
using Ddram.Shared.Jobs;
using Ddram.Tests.JobFiles;

namespace Ddram.Tests.Report;

/// <summary>A job with scores of a test's choosing, and the files that it gives.</summary>
internal sealed record MadeUpResult(Job Job, JobResult Result)
{
    /// <summary>A formula, markup of each kind, quotes, a path, and characters that XML cannot hold.</summary>
    public const string Hostile =
        "=1+1,\"a\" '</title></pre></svg><script>document.title='ran'</script><img src=x onerror=\"document.title='ran'\">&amp;]]>../\\\0\u001b\r\u202e\uffff";

    public static string HostileAsShown { get; } = Hostile[..^5] + new string('\uFFFD', 5);

    /// <param name="scores">For each run in turn. Null fails the run.</param>
    /// <param name="name">Of the job, its files and its failures.</param>
    public static MadeUpResult Of(string sampler, Scores?[] scores, string name = "test", int side = 8)
    {
        List<Sampler> samplers =
        [
            .. SamplingJob
                .Parse($"{{model: m, seeds: 0, sampler: {sampler}}}", "job")
                .Samplers.Select(request => request.Resolve(null)),
        ];
        var file = new StoredFile(name, new string('a', 64));
        Run[] runs =
        [
            .. samplers.Zip(RunNames.For(samplers), (each, run) => new Run(each.Options, each.Nfe, $"runs/{run}", run)),
        ];
        var job = new Job(
            name,
            new JobModel(file, [3, side, side], new NoiseRange()),
            "5-104, 900",
            null,
            runs,
            [new Metric(file, file, 4, "FD_DINOv2")],
            SaveFormat.None,
            32
        );
        return new(
            job,
            new JobResult(
                1,
                "0123456789abcdef",
                name,
                file,
                job.Seeds,
                null,
                "float32",
                job.Save,
                job.ChunkSize,
                1,
                [
                    .. runs.Zip(scores, (run, score) =>
                        score is null
                            ? new RunResult(run.Sampler, run.Nfe, 0, run.Directory, [], $"{name} broke.", 0, 0, [])
                            : new RunResult(
                                run.Sampler,
                                run.Nfe,
                                101,
                                run.Directory,
                                MetricResult.Of(job, new Outcome { Scores = [score] }),
                                null,
                                run.Nfe / 4.0,
                                0.5,
                                [new Provenance("cpu", 16, "0.1.0", "1.32.0")]
                            )
                    ),
                ],
                []
            )
        );
    }

    public static Scores Distance(double value, double? error = 0.25) =>
        new() { Frechet = value, StandardError = error };

    /// <summary>Adds a comparison of two runs, the lower first, with an interval of this half-width.</summary>
    public MadeUpResult Comparing(int first, int second, double? reach)
    {
        var isSameCost = Math.Abs(Result.Runs[first].Cost - Result.Runs[second].Cost) <= 1;
        var kind = isSameCost ? ComparisonKind.SameCost : ComparisonKind.BestCheaper;
        var pair = new RunPair(0, Result.Runs[first], Result.Runs[second], kind);
        var comparison = pair.ToComparison(reach is { } half ? (pair.Difference - half, pair.Difference + half) : null);
        return this with { Result = Result with { Comparisons = [.. Result.Comparisons, comparison] } };
    }

    /// <summary>By path. The pictures are noise, which no PNG can compress.</summary>
    public async Task<Dictionary<string, string>> FilesAsync()
    {
        var (strips, pixels) = (new SampleStrips(Job), new byte[Job.Model!.SampleSize]);
        var random = new Random(1);
        List<Picture> pictures =
        [
            .. strips.Seeds.Select(_ => new Picture(
                3,
                Job.Model.Shape[1],
                Job.Model.Shape[2],
                Array.ConvertAll(pixels, _ => (byte)random.Next(256))
            )),
        ];
        foreach (var run in Result.Runs.Where(run => run.Error is null))
        {
            strips.Add(run.Directory, pictures);
        }

        var files = new Dictionary<string, string>();
        foreach (var file in ReportFiles.Of(Job, Result with { Runs = Ranking.MarkBestForCost(Result.Runs) }, strips))
        {
            using var content = new MemoryStream();
            await file.WriteAsync(content);
            files.Add(file.Path, Encoding.UTF8.GetString(content.ToArray()));
        }

        return files;
    }

    public async Task<XElement> PageAsync() => Body((await FilesAsync())["report.html"]);

    public static XElement Body(string html) =>
        XElement.Parse(
            html[
                html.IndexOf("<main>", StringComparison.Ordinal)..html.LastIndexOf("<script>", StringComparison.Ordinal)
            ],
            LoadOptions.PreserveWhitespace
        );
}
