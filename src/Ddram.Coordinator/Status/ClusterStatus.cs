using Ddram.Coordinator.Dispatch;

namespace Ddram.Coordinator.Status;

/// <summary>The work in hand and the workers on it.</summary>
/// <param name="ChunksUnfinished">Waiting or in flight. An autoscaler follows this, since the queue is kept short.</param>
internal sealed record ClusterStatus(
    int JobsActive,
    int ChunksUnfinished,
    int ChunksInFlight,
    IReadOnlyList<WorkerStatus> Workers
)
{
    public static ClusterStatus Of(Scheduler scheduler) =>
        scheduler.With(
            (jobs, flights) =>
                new ClusterStatus(
                    jobs.Count,
                    jobs.Values.Sum(tracker => tracker.Unfinished),
                    flights.Count,
                    [
                        .. scheduler
                            .Workers.Select(worker => new WorkerStatus(
                                worker.Worker,
                                worker.Device,
                                worker.Chunks.Count
                            ))
                            .OrderBy(worker => worker.Name, StringComparer.Ordinal),
                    ]
                )
        );
}

internal sealed record WorkerStatus(string Name, string Device, int Chunks);
