using System.Diagnostics.Metrics;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Status;
using Ddram.Shared.Telemetry;

namespace Ddram.Coordinator;

internal sealed class CoordinatorMetrics
{
    // Jobs are the only label that users' input can add to.
    private const int LabelledJobs = 20;

    public CoordinatorMetrics(Scheduler scheduler)
    {
        void Gauge(string name, string description, Func<ClusterStatus, int> read) =>
            Instruments.Meter.CreateObservableGauge(
                name,
                () => read(ClusterStatus.Of(scheduler)),
                description: description
            );

        void ForEachJob(string name, string unit, string description, Func<JobStatus, double?> read) =>
            Instruments.Meter.CreateObservableGauge(
                name,
                () =>
                    from job in scheduler.With(
                        (jobs, flights) =>
                            jobs.Values.Take(LabelledJobs).Select(tracker => JobStatus.Of(tracker, flights)).ToList()
                    )
                    where read(job) is not null
                    select new Measurement<double>(read(job) ?? 0, new("job_id", job.Id), new("job_name", job.Name)),
                unit,
                description
            );

        Gauge("ddram.chunks.waiting", "Chunks of active jobs that have not been sent yet.", cluster =>
            cluster.ChunksUnfinished - cluster.ChunksInFlight
        );
        Gauge("ddram.chunks.in_flight", "Chunks in the queue or with a worker.", cluster => cluster.ChunksInFlight);
        Gauge("ddram.workers", "Workers that have been heard from lately.", cluster => cluster.Workers.Count);
        Gauge("ddram.jobs.active", "Active jobs.", cluster => cluster.JobsActive);
        ForEachJob("ddram.job.progress_ratio", "", "The share of a job's denoiser calls that is done.", job =>
            job.Progress
        );
        ForEachJob("ddram.job.remaining", "s", "A job's time left at its recent rate.", job => job.SecondsLeft);
    }

    public LabelledCounter Resent { get; } =
        new(
            "ddram.chunks.resent",
            "Chunks that were lost, and runs in which damaged chunks were found.",
            "cause",
            "lost",
            "damaged"
        );

    public LabelledCounter Runs { get; } =
        new("ddram.runs.ended", "Runs that ended while this coordinator had their job.", "outcome", "done", "failed");

    public Histogram<double> Reduction { get; } =
        Instruments.Seconds("ddram.reduction", "The time to read and score one run.");
}
