using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Report;
using Ddram.Shared.Records;

namespace Ddram.Coordinator.Web;

/// <summary>
/// A job as its page shows it. Its numbers are already text, so that the scripts need to format none.
/// </summary>
/// <param name="Status">For what the page decides by, such as the state.</param>
/// <param name="Title">Of the browser's tab.</param>
/// <param name="Announcement">For a screen reader.</param>
/// <param name="Columns">The scores, which follow each run's name, NFE and samples in the table.</param>
internal sealed record JobView(
    JobStatus Status,
    string Title,
    string Announcement,
    IReadOnlyList<Fact> Facts,
    IReadOnlyList<Fact> Failures,
    IReadOnlyList<RunView> Runs,
    IReadOnlyList<StatusColumn> Columns,
    IReadOnlyList<string> Notes
)
{
    private const int MostRunsNamed = 3;
    private const string Unknown = "–";

    /// <summary>What the job samples, in a line. It is empty where the runs are given sets.</summary>
    public string Models { get; init; } = "";

    public static string ModelsOf(Job job)
    {
        var models = job.Runs.Select(job.ModelOf).OfType<JobModel>().Select(ModelResult.Of).Distinct().ToList();
        return models switch
        {
            [] => "",
            [var only] => string.Join(" · ", only.Files.Select(Named)),
            _ => $"{models.Count} models, from {models[0].Label} to {models[^1].Label}",
        };

        static string Named((string Key, StoredFile File) part) =>
            part.Key == "network" ? $"Model {part.File.Name}" : $"{part.Key} {part.File.Name}";
    }

    public static JobView Of(JobStatus job)
    {
        var state = job.State.ToString().ToLowerInvariant();
        var done = job.Runs.Count(run => run.IsDone);
        return new JobView(
            job,
            Title: $"{(job.State == JobPhase.Active ? Amounts.Percent(job.Progress) : state)} · {job.Name} · Ddram",
            Announcement: $"The job is {state}, with {done} of {Amounts.Count(job.Runs.Count, "run")} done.",
            FactsOf(job, done),
            [.. job.Runs.Where(run => run.Error is not null).GroupBy(run => run.Error ?? "").Select(Failure)],
            [.. job.Runs.Select(run => RunView.Of(job, run))],
            StatusColumn.Of(job),
            [.. job.AllWarnings().Select(warning => $"Warning: {warning}"), .. NotesOf(job)]
        );
    }

    private static Fact[] FactsOf(JobStatus job, int done)
    {
        Fact[] size = job.HasGivenImages
            ? [new("Sets done", $"{done} of {job.Runs.Count}")]
            : [new("Runs done", $"{done} of {job.Runs.Count}"), new("Seeds", $"{job.SeedCount:N0}")];
        if (job.State == JobPhase.Active)
        {
            var timeLeft = job.SecondsLeft is { } left ? Amounts.Duration(left) : Unknown;
            return
            [
                new("Progress", Amounts.Percent(job.Progress)),
                new("Time left", job.ChunksLeft == 0 ? "scoring" : timeLeft),
                new("Rate", job.CallsPerSecond is { } rate ? Amounts.Rate(rate, job.HasGivenImages) : Unknown),
                .. size,
            ];
        }

        var took = job.EndedAt is { } end ? Amounts.Duration((end - job.SubmittedAt).TotalSeconds) : Unknown;
        return job.State == JobPhase.Done
            ? [.. size, new("Took", took), new("In the store", Amounts.Bytes(job.StorageBytes))]
            : [.. size, new("Ended after", took)];
    }

    private static Fact Failure(IGrouping<string, RunStatus> failed)
    {
        var names = failed.Select(run => Path.GetFileName(run.Directory)).ToList();
        var runs = names.Count > MostRunsNamed ? Amounts.Count(names.Count, "run") : string.Join(", ", names);
        return new Fact($"{runs} failed:", failed.Key);
    }

    private static IEnumerable<string> NotesOf(JobStatus job)
    {
        foreach (var note in IgnoredNotes.Of(job.Runs.Select(run => (run.Directory, run.Ignored))))
        {
            yield return note;
        }

        var metrics = job.Runs.SelectMany(run => run.Metrics).ToList();
        string?[] explanations =
        [
            .. metrics.Select(metric => $"A {ScoreWords.Direction(metric)} {metric.Measure} is better.").Distinct(),
            ScoreWords.Extrapolation(metrics),
            .. ScoreWords.PlusMinus(metrics),
        ];
        if (metrics.Count > 0)
        {
            yield return string.Join(' ', explanations.OfType<string>());
        }

        foreach (var note in metrics.Select(metric => metric.Note).OfType<string>().Distinct())
        {
            yield return note;
        }
    }
}

internal sealed record Fact(string Name, string Value);

/// <param name="Samples">How many are stored, or what the run is doing.</param>
/// <param name="Score">Its first score, for the caption of its picture.</param>
internal sealed record RunView(string Name, string Nfe, string Samples, string Score)
{
    public static RunView Of(JobStatus job, RunStatus run)
    {
        var samples = run switch
        {
            { Error: not null } => "failed",
            { IsDone: true } => $"{run.Count:N0}",
            // Sets may differ in size, and the job's count is that of the largest.
            _ when job.HasGivenImages => $"{run.Count:N0} so far",
            _ when job.State == JobPhase.Active && run.Count == job.SeedCount => "scoring",
            _ => $"{run.Count:N0} of {job.SeedCount:N0}",
        };
        var score = run.Metrics is [var first, ..]
            ? $"{first.Measure} {Amounts.WithError(first.Value, first.PlusMinus)}"
            : "";
        var nfe = job.HasGivenImages ? "–" : $"{run.Nfe:N0}";
        return new RunView(Path.GetFileName(run.Directory), nfe, samples, score);
    }
}
