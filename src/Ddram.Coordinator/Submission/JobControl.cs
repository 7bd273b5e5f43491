using Ddram.Coordinator.Dispatch;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// Every change of a job's state that does not come from dispatch. Each goes to the store first, and is then announced.
/// </summary>
internal sealed class JobControl(
    JobRecords jobs,
    OutcomeRecords outcomes,
    JobsToRead toRead,
    Announcer announcer,
    TimeProvider time
)
{
    /// <summary>
    /// A job that is active or done is left as it is. One that failed or was cancelled starts a new round, in which
    /// its failed runs are tried again.
    /// </summary>
    public async Task<JobLayout> SubmitAsync(Job job, string? traceParent, CancellationToken cancellation)
    {
        var layout = await jobs.AddAsync(job, cancellation);
        var isSubmitted = false;
        while (!isSubmitted)
        {
            isSubmitted = await TryStartRoundAsync(layout.Id, traceParent, cancellation);
        }

        await AnnounceAsync(layout.Id);
        return layout;
    }

    public async Task CancelAsync(string id, CancellationToken cancellation)
    {
        JobState? Cancelled(JobState state) =>
            state.Phase == JobPhase.Active
                ? state with
                {
                    Phase = JobPhase.Cancelled,
                    EndedAt = time.GetUtcNow(),
                }
                : null;

        await jobs.ChangeStateAsync(id, Cancelled, cancellation);
        await AnnounceAsync(id);
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await jobs.DeleteAsync(id, cancellation);
        await AnnounceAsync(id);
    }

    /// <summary>For a series with a missing or damaged chunk: has it made and scored again.</summary>
    public async Task RepairAsync(string id, Series series, CancellationToken cancellation)
    {
        await outcomes.RepairAsync(id, series, cancellation);
        await AnnounceAsync(id);
    }

    /// <summary>
    /// For a job that has ended although a series has no outcome. It does nothing if the state has changed.
    /// </summary>
    public async Task ReactivateAsync(StoredJob job, CancellationToken cancellation)
    {
        await jobs.TryWriteStateAsync(job.Id, job.State.Value.Reactivated(), job.State.Version, cancellation);
        await AnnounceAsync(job.Id);
    }

    /// <returns>False if someone else changed the state meanwhile.</returns>
    private async Task<bool> TryStartRoundAsync(string id, string? traceParent, CancellationToken cancellation)
    {
        JobState? current = null;
        string? version;
        try
        {
            var stored = await jobs.StateAsync(id, cancellation);
            current = stored?.Value;
            version = stored?.Version;
        }
        catch (DamagedRecordException damage)
        {
            version = damage.Version;
        }

        if (current?.Phase is JobPhase.Active or JobPhase.Done)
        {
            return true;
        }

        if (current is null)
        {
            // A deletion that was cut short, or a damaged state, leaves the old rounds' records behind.
            await outcomes.ForgetRoundsAsync(id, cancellation);
        }

        var round = (current?.Round ?? 0) + 1;
        var next = new JobState(JobPhase.Active, round, time.GetUtcNow()) { TraceParent = traceParent };
        return await jobs.TryWriteStateAsync(id, next, version, cancellation);
    }

    private Task AnnounceAsync(string id)
    {
        toRead.AddChanged(id);
        return announcer.AnnounceAsync(new JobChanged(id));
    }
}
