using Ddram.Coordinator.Dispatch;

namespace Ddram.Coordinator.Status;

/// <summary>The work in hand and the workers on it. The scoring of a run counts as one chunk.</summary>
/// <param name="ChunksUnfinished">
/// Waiting or in flight. An autoscaler follows this, since the queue is kept short.
/// </param>
internal sealed record ClusterStatus(
    int JobsActive,
    int ChunksUnfinished,
    int ChunksInFlight,
    IReadOnlyList<WorkerStatus> Workers
)
{
    public static ClusterStatus Of(Scheduler scheduler)
    {
        var workers = scheduler
            .Workers.Select(worker => new WorkerStatus(worker.Worker, worker.Device, worker.Held.Count))
            .OrderBy(worker => worker.Name, StringComparer.Ordinal)
            .ToList();
        return scheduler.With(
            (jobs, inFlight) =>
                new ClusterStatus(jobs.Count, jobs.Values.Sum(job => job.ItemsLeft), inFlight.Count, workers)
        );
    }
}

internal sealed record WorkerStatus(string Name, string Device, int Chunks);
