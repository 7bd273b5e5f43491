using Ddram.Jobs;

namespace Ddram.Shared.Records;

internal enum JobPhase
{
    Active,
    Done,
    Failed,
    Cancelled,
}

/// <summary>The one part of a job that changes, and only under its version in the store.</summary>
/// <param name="Round">
/// Starts at 1, and rises each time the job is sent again after it failed or was cancelled.
/// Attempts and failures belong to one round, so a new round tries afresh.
/// </param>
internal sealed record JobState(JobPhase Phase, int Round, DateTimeOffset SubmittedAt)
{
    public int FormatVersion { get; init; } = Versions.Records;

    public DateTimeOffset? EndedAt { get; init; }

    /// <summary>The W3C context of the submission's trace, if it was traced.</summary>
    public string? TraceParent { get; init; }

    /// <summary>
    /// Rises with each write, so that the state gets a new version even if nothing else changes. It is left out in a
    /// store that does this by itself, because release 0.2.0 may share such a store, and refuses a key that it lacks.
    /// </summary>
    public int? Revision { get; init; }

    /// <summary>Active again, within the same round.</summary>
    public JobState Reactivated() => this with { Phase = JobPhase.Active, EndedAt = null };
}
