using System.Text.Json.Serialization;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Results;

/// <summary>result.json. Keys may be added to it, and none may change or go.</summary>
/// <param name="Model">The network of a job that has exactly one model. Each run names its own in any case.</param>
/// <param name="Seeds">Null where the runs are given sets.</param>
/// <param name="Class">A number, "balanced" or null.</param>
internal sealed record JobResult(
    int FormatVersion,
    string Id,
    string Name,
    StoredFile? Model,
    string? Seeds,
    object? Class,
    string Precision,
    SaveFormat Save,
    int ChunkSize,
    int NumericsVersion,
    IReadOnlyList<RunResult> Runs,
    IReadOnlyList<Comparison> Comparisons
)
{
    public const string FileName = "result.json";

    /// <summary>The file of the job's <c>conditions</c>, if it has that key.</summary>
    public StoredFile? Conditions { get; init; }

    /// <summary>What submission noticed about the job's files, and then each of the runs' warnings once.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>For the report's job file. Null where the store has no record of them.</summary>
    [JsonIgnore]
    public GivenRanges? GivenRanges { get; init; }

    /// <summary>The runs that are done.</summary>
    [JsonIgnore]
    public List<RunResult> Finished => [.. Runs.Where(run => run.State == RunState.Done)];

    /// <summary>How many runs have not ended. While there are any, no run is called best.</summary>
    [JsonIgnore]
    public int UnfinishedCount => Runs.Count(run => run.State == RunState.Unfinished);

    /// <summary>The metrics by their place in the job, each with some run's scores. Empty if no run finished.</summary>
    [JsonIgnore]
    public IReadOnlyList<MetricResult> Metrics => Runs.FirstOrDefault(run => run.Error is null)?.Metrics ?? [];

    /// <summary>The value of <c>class</c> in the job's file.</summary>
    public static object? ClassOf(Job job) => job.HasBalancedClasses ? "balanced" : job.Class;

    /// <summary>A result whose runs have not been compared in pairs yet.</summary>
    /// <param name="outcomes">By the index of a series. A run without one is reported as not finished.</param>
    public static JobResult Of(JobLayout layout, IReadOnlyDictionary<int, Outcome> outcomes)
    {
        var job = layout.Job;
        var runs = new List<RunResult>();
        foreach (var run in job.Runs)
        {
            var series = layout.SeriesOf(run);
            var outcome = outcomes.GetValueOrDefault(series.Index);
            runs.Add(outcome is null ? RunResult.Unfinished(job, run) : RunResult.Of(job, run, series.Count, outcome));
        }

        return new JobResult(
            Versions.Result,
            layout.Id,
            job.Name,
            job.Model?.File,
            job.Seeds,
            ClassOf(job),
            job.Precision ?? "float32",
            job.Save,
            job.ChunkSize,
            job.NumericsVersion,
            Ranking.MarkBestForCost(runs),
            Comparisons: []
        )
        {
            Conditions = job.Conditions?.File,
        };
    }
}
