using System.Diagnostics.Metrics;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Status;
using Ddram.Shared.Telemetry;

namespace Ddram.Coordinator;

internal sealed class CoordinatorMetrics
{
    // Jobs are the only label that users' input can add to, so their number is capped.
    private const int LabelledJobs = 20;

    private readonly Scheduler _scheduler;

    public CoordinatorMetrics(Scheduler scheduler)
    {
        _scheduler = scheduler;
        AddClusterGauge(
            "ddram.chunks.waiting",
            "Chunks and scorings of active jobs that have not been sent yet.",
            cluster => cluster.ChunksUnfinished - cluster.ChunksInFlight
        );
        AddClusterGauge("ddram.chunks.in_flight", "Chunks and scorings in the queue or with a worker.", cluster =>
            cluster.ChunksInFlight
        );
        AddClusterGauge("ddram.workers", "Workers that have been heard from lately.", cluster => cluster.Workers.Count);
        AddClusterGauge("ddram.jobs.active", "Active jobs.", cluster => cluster.JobsActive);
        AddJobGauge("ddram.job.progress_ratio", "", "The share of a job's denoiser calls that is done.", job =>
            job.Progress
        );
        AddJobGauge("ddram.job.remaining", "s", "A job's time left at its recent rate.", job => job.SecondsLeft);
    }

    public LabelledCounter Resent { get; } =
        new(
            "ddram.chunks.resent",
            "Work that was lost, and runs in which damaged chunks were found.",
            "cause",
            "lost",
            "damaged"
        );

    public LabelledCounter Runs { get; } =
        new("ddram.runs.ended", "Runs that ended while this coordinator had their job.", "outcome", "done", "failed");

    private void AddClusterGauge(string name, string description, Func<ClusterStatus, int> read) =>
        Instruments.Meter.CreateObservableGauge(
            name,
            () => read(ClusterStatus.Of(_scheduler)),
            description: description
        );

    private void AddJobGauge(string name, string unit, string description, Func<JobStatus, double?> read) =>
        Instruments.Meter.CreateObservableGauge(name, () => MeasureJobs(read), unit, description);

    private IEnumerable<Measurement<double>> MeasureJobs(Func<JobStatus, double?> read)
    {
        var jobs = _scheduler.With(
            (trackers, inFlight) =>
                trackers.Values.Take(LabelledJobs).Select(tracker => JobStatus.Of(tracker, inFlight)).ToList()
        );
        foreach (var job in jobs)
        {
            if (read(job) is { } value)
            {
                yield return new Measurement<double>(value, new("job_id", job.Id), new("job_name", job.Name));
            }
        }
    }
}
