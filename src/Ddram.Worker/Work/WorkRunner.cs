using System.Diagnostics;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Shared.Telemetry;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using Ddram.Worker.Scoring;

namespace Ddram.Worker.Work;

/// <summary>
/// What all kinds of work share: finding the job, stopping when it is no longer wanted, and failing a run.
/// </summary>
internal sealed class WorkRunner(
    JobRecords jobs,
    OutcomeRecords outcomes,
    ChunkMaker chunkMaker,
    ScoringWork scoring,
    RefusedWrites refusals,
    HostSettings settings,
    TimeProvider time
)
{
    // A thousand workers would otherwise read one object two thousand times a second.
    private const int HeartbeatsBetweenLooks = 10;

    public async Task<WorkEnd> RunAsync(HeldWork held)
    {
        if (await FindAssignmentAsync(held) is not { } assignment)
        {
            return WorkEnd.GivenBack;
        }

        var spanName = held.Item.IsScoring ? "reduce run" : "make chunk";
        using var span = Instruments.Trace(spanName, assignment.Job.State.Value.TraceParent, held.Item);
        using var stopWatching = CancellationTokenSource.CreateLinkedTokenSource(held.Cancellation);
        var watching = AbandonOnceUnwantedAsync(held, stopWatching.Token);
        try
        {
            return await CompleteAsync(assignment);
        }
        catch (RunFailedException failure)
        {
            span?.SetStatus(ActivityStatusCode.Error, failure.Message);
            await RecordFailureAsync(assignment, failure);
            return WorkEnd.Failed;
        }
        catch (WriteRefusedException refusal)
        {
            refusals.Note(assignment.Job.Id, refusal);
            throw;
        }
        finally
        {
            await stopWatching.CancelAsync();
            await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Null unless the item belongs to an active job.</summary>
    private async Task<Assignment?> FindAssignmentAsync(HeldWork held)
    {
        var item = held.Item;
        var job = await jobs.FindActiveAsync(item.JobId, held.Cancellation);
        var series = job?.Layout.Series.ElementAtOrDefault(item.Series);
        if (job is null || series is null)
        {
            return null;
        }

        var isChunk = item.Index >= 0 && item.Index < series.Chunks.Count;
        return isChunk || item.IsScoring ? new Assignment(held, job, series) : null;
    }

    private async Task<WorkEnd> CompleteAsync(Assignment assignment)
    {
        if (await outcomes.HasFailureAsync(assignment.Job, assignment.Series, assignment.Cancellation))
        {
            return WorkEnd.Failed;
        }

        var numerics = assignment.Job.Layout.Job.NumericsVersion;
        if (numerics != Versions.Numerics)
        {
            throw new RunFailedException(
                $"The job needs numerics version {numerics}, and this worker has {Versions.Numerics}. "
                    + "Run one version of Ddram on every host, and send the job again."
            );
        }

        await refusals.RequireRoomAsync(assignment.Job.Id, assignment.Cancellation);
        IWorkKind kind = assignment.Held.Item.IsScoring ? scoring : chunkMaker;
        return await kind.CompleteAsync(assignment);
    }

    private async Task RecordFailureAsync(Assignment assignment, RunFailedException failure)
    {
        // No run can be scored without its reference, so all fail with it. References come first in a layout, and are
        // recorded last: if this is cut short, the reference is tried again, and fails the rest.
        var isReference = assignment.Series.Run is null;
        var failed = isReference ? assignment.Job.Layout.Series.Reverse() : [assignment.Series];
        var outcome = new Outcome { Error = failure.Message, IsBadInput = failure.IsBadInput };
        foreach (var series in failed)
        {
            await outcomes.AddAsync(assignment.Job, series, outcome, assignment.Cancellation);
        }
    }

    private async Task AbandonOnceUnwantedAsync(HeldWork held, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(HeartbeatsBetweenLooks * settings.Heartbeat, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            if (await IsUnwantedAsync(held.Item, cancellation))
            {
                held.Abandon();
            }
        }
    }

    private async Task<bool> IsUnwantedAsync(WorkItem item, CancellationToken cancellation)
    {
        try
        {
            var state = await jobs.StateAsync(item.JobId, cancellation);
            return state?.Value.Phase != JobPhase.Active;
        }
        catch (IOException)
        {
            // The next look may succeed, and meanwhile the work is still worth doing.
            return false;
        }
    }
}
