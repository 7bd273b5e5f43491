using System.Text;
using System.Xml.Linq;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Report;
using Ddram.Sampling;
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
    /// <param name="side">Of the model's pictures.</param>
    public static MadeUpResult Of(string sampler, Scores?[] scores, string name = "test", int side = 8)
    {
        var requests = SamplingJob.Parse($"{{model: m, seeds: 0, sampler: {sampler}}}", "job").Samplers;
        var samplers = requests.Select(request => request.Resolve(null)).ToList();
        var file = new StoredFile(name, new string('a', 64));
        var job = new Job(
            name,
            new JobModel(file, [3, side, side], new NoiseRange()),
            Seeds: "5-104, 900",
            Class: null,
            [.. samplers.Zip(RunNames.For([.. samplers.Select(sampler => (sampler.Options, sampler.Nfe))]), MakeRun)],
            [new Metric(file, file, Width: 4, "FD_DINOv2") { Scores = ScoresIn(scores) }],
            SaveFormat.None,
            ChunkSize: 32
        );
        var outcomes = job.Runs.Zip(scores, (run, score) => MakeOutcome(run, score, name));
        var result = JobResult.Of(new JobLayout(job), outcomes.Index().ToDictionary());
        return new MadeUpResult(job, result);
    }

    public static Scores Distance(double value, double? error = 0.25) =>
        Extrapolating(value, to: error is null ? null : value, error);

    public static Scores Extrapolating(double value, double? to, double? error = 0.25) =>
        Scores.Of(
            new ScoreValues
            {
                ["frechet"] = value,
                ["standardError"] = error,
                ["extrapolated"] = to,
            }
        );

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
        var strips = new SampleStrips(Job);
        var random = new Random(1);
        var pictures = strips.Seeds.Select(_ => Noise(Job.Model!, random)).ToList();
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

    public static XElement Body(string html)
    {
        var start = html.IndexOf("<main>", StringComparison.Ordinal);
        var end = html.LastIndexOf("<script>", StringComparison.Ordinal);
        return XElement.Parse(html[start..end], LoadOptions.PreserveWhitespace);
    }

    private static List<Score> ScoresIn(Scores?[] runs) =>
        [
            .. Score.All.Where(score =>
                score == Score.Frechet || score.Keys.Any(key => runs.Any(run => run?[key.Name] is not null))
            ),
        ];

    /// <summary>Every call of a guided run is guided.</summary>
    private static Run MakeRun(Sampler sampler, string name) =>
        new(sampler.Options, sampler.Nfe, $"runs/{name}", Series: name)
        {
            NetworkCalls = sampler.Options.Guidance is { Scale: not 1 } ? 2 * sampler.Nfe : null,
        };

    private static Outcome MakeOutcome(Run run, Scores? scores, string name) =>
        scores is null
            ? new Outcome { Error = $"{name} broke." }
            : new Outcome
            {
                Scores = [scores],
                SamplingSeconds = run.Nfe / 4.0,
                FeatureSeconds = 0.5,
                MadeBy = [new Provenance("cpu", 16, "0.1.0", "1.32.0")],
            };

    private static Picture Noise(JobModel model, Random random)
    {
        var pixels = new byte[model.SampleSize];
        random.NextBytes(pixels);
        return new Picture(3, model.Shape[1], model.Shape[2], pixels);
    }
}
