using Ddram.Coordinator.Dispatch;
using Ddram.Shared.Jobs;
using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Submission;

/// <summary>Every change of a job's state that does not come from dispatch. Each goes to the store first, and is then announced.</summary>
internal sealed class JobControl(JobRecords jobs, DispatchSignal signal, Announcer announcer, TimeProvider time)
{
    /// <summary>A job that is done stays done. Any other starts a new round, in which its failed runs are tried again.</summary>
    public async Task<JobLayout> SubmitAsync(Job job, string? traceParent, CancellationToken cancellation)
    {
        var layout = await jobs.AddAsync(job, cancellation);
        await ChangeAsync(
            layout.Id,
            state =>
                state?.Phase == JobPhase.Done
                    ? null
                    : new JobState(JobPhase.Active, (state?.Round ?? 0) + 1, time.GetUtcNow())
                    {
                        TraceParent = traceParent,
                    },
            cancellation
        );
        return layout;
    }

    public Task CancelAsync(string id, CancellationToken cancellation) =>
        ChangeAsync(
            id,
            state =>
                state?.Phase == JobPhase.Active
                    ? state with
                    {
                        Phase = JobPhase.Cancelled,
                        EndedAt = time.GetUtcNow(),
                    }
                    : null,
            cancellation
        );

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await jobs.DeleteAsync(id, cancellation);
        await AnnounceAsync(id);
    }

    /// <summary>For a series with a missing or damaged chunk: has the coordinators look at the store afresh, and make it again.</summary>
    public async Task RepairAsync(string id, Series series, CancellationToken cancellation)
    {
        await jobs.ForgetResultAsync(id, series.Index, cancellation);
        await ChangeAsync(
            id,
            state =>
                state is { Phase: not JobPhase.Cancelled }
                    ? state with
                    {
                        Phase = JobPhase.Active,
                        EndedAt = null,
                    }
                    : null,
            cancellation
        );
    }

    public Task AnnounceAsync(string id)
    {
        signal.Changed(id);
        return announcer.AnnounceAsync(new JobChanged(id));
    }

    private async Task ChangeAsync(string id, Func<JobState?, JobState?> change, CancellationToken cancellation)
    {
        await jobs.ChangeStateAsync(id, change, cancellation);
        await AnnounceAsync(id);
    }
}
