using Ddram.Shared.Records;

namespace Ddram.Coordinator.Status;

/// <param name="Jobs">The newest first.</param>
internal sealed record JobList(IReadOnlyList<JobSummary> Jobs);

/// <summary>A job in a list. Only an active one has its progress, rate and time left.</summary>
internal sealed record JobSummary(
    string Id,
    string Name,
    JobPhase State,
    DateTimeOffset SubmittedAt,
    int RunCount,
    int SeedCount,
    double? Progress = null,
    double? CallsPerSecond = null,
    double? SecondsLeft = null
)
{
    /// <summary>What is wrong with the job's records, if they cannot be read.</summary>
    public string? Damage { get; init; }

    /// <inheritdoc cref="JobStatus.HasGivenImages"/>
    public bool HasGivenImages { get; init; }

    public static JobSummary Of(StoredJob job)
    {
        var layout = job.Layout;
        var state = job.State.Value;
        return new JobSummary(
            job.Id,
            layout.Job.Name,
            state.Phase,
            state.SubmittedAt,
            layout.Job.Runs.Count,
            layout.SeedCount
        )
        {
            HasGivenImages = layout.Job.Seeds is null,
        };
    }

    /// <summary>A damaged job is listed as failed, so that its owner finds the id to delete.</summary>
    public static JobSummary OfDamaged(ListedJob job, string damage) =>
        new(job.Id, "(damaged)", JobPhase.Failed, job.Modified, RunCount: 0, SeedCount: 0) { Damage = damage };
}
