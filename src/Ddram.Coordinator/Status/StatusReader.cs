using System.Collections.Concurrent;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Submission;
using Ddram.Jobs.Results;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Status;

/// <summary>Jobs' status: from the scheduler while that is up to date, and otherwise from the store.</summary>
internal sealed class StatusReader(Scheduler scheduler, JobTrackerLoader loader, JobRecords jobs, JobControl control)
{
    // By job and version of its state, so that listing again costs one call of the store.
    private ConcurrentDictionary<ListedJob, JobSummary> _summaries = [];

    /// <summary>Null if there is no such job.</summary>
    public async Task<JobStatus?> ReadAsync(string id, CancellationToken cancellation)
    {
        while (await jobs.FindAsync(id, cancellation) is { } job)
        {
            if (FromScheduler(id, job.State.Version) is { } live)
            {
                return await WithNotesAsync(live, job, cancellation);
            }

            var tracker = await loader.LoadAsync(job, cancellation);
            var hasEnded = job.State.Value.Phase is JobPhase.Done or JobPhase.Failed;
            if (!hasEnded || tracker.IsSettled)
            {
                return await WithNotesAsync(JobStatus.Of(tracker, new InFlightWork()), job, cancellation);
            }

            // An outcome has been lost or damaged since the job ended. The job must not pass for finished without it.
            await control.ReactivateAsync(job, cancellation);
        }

        return null;
    }

    public async Task<JobList> ListAsync(CancellationToken cancellation)
    {
        var earlier = _summaries;
        var summaries = new ConcurrentDictionary<ListedJob, JobSummary>();
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = StoreExtensions.ParallelCalls,
            CancellationToken = cancellation,
        };
        await Parallel.ForEachAsync(jobs.ListAsync(cancellation), options, AddSummaryAsync);
        _summaries = summaries;

        var withProgress = summaries.Select(pair => WithProgress(pair.Value, pair.Key.StateVersion));
        return new JobList([.. withProgress.OrderByDescending(job => job.SubmittedAt)]);

        async ValueTask AddSummaryAsync(ListedJob job, CancellationToken token)
        {
            // A damaged job is read again, since its record can be mended while its state stays the same.
            var summary = earlier.GetValueOrDefault(job);
            if (summary is null || summary.Damage is not null)
            {
                summary = await SummariseAsync(job, token);
            }

            if (summary is not null)
            {
                summaries[job] = summary;
            }
        }
    }

    private async Task<JobStatus> WithNotesAsync(JobStatus status, StoredJob job, CancellationToken cancellation)
    {
        var notes = await jobs.NotesAsync(job.Layout, cancellation);
        var runs = status.Runs.Zip(notes.Ignored, (run, keys) =>
            run with
            {
                Ignored = keys,
                Metrics = MetricResult.WithResizes(run.Metrics, notes),
            }
        );
        return status with { Runs = [.. runs], Warnings = [.. notes.Warnings, .. Corrections.For(job.Layout.Job)] };
    }

    private JobSummary WithProgress(JobSummary summary, string stateVersion)
    {
        if (FromScheduler(summary.Id, stateVersion) is not { } live)
        {
            return summary;
        }

        return summary with
        {
            Progress = live.Progress,
            CallsPerSecond = live.CallsPerSecond,
            SecondsLeft = live.SecondsLeft,
        };
    }

    private JobStatus? FromScheduler(string id, string stateVersion) =>
        scheduler.With(
            (trackers, inFlight) =>
            {
                var tracker = trackers.GetValueOrDefault(id);
                return tracker?.Job.State.Version == stateVersion ? JobStatus.Of(tracker, inFlight) : null;
            }
        );

    private async Task<JobSummary?> SummariseAsync(ListedJob listed, CancellationToken cancellation)
    {
        try
        {
            var job = await jobs.FindAsync(listed.Id, cancellation);
            return job is null ? null : JobSummary.Of(job);
        }
        catch (DamagedRecordException damage)
        {
            return JobSummary.OfDamaged(listed, damage.Message);
        }
        catch (LaterVersionException)
        {
            // It is a later version's job to show. Asked for by its id, it says what is wrong.
            return null;
        }
    }
}
