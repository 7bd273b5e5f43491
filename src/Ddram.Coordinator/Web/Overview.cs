using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Shared.Records;

namespace Ddram.Coordinator.Web;

/// <summary>The jobs and workers as the front page shows them, with their numbers already as text.</summary>
internal sealed record Overview(IReadOnlyList<JobRow> Jobs, IReadOnlyList<WorkerRow> Workers, string Backlog)
{
    public static Overview Of(JobList jobs, ClusterStatus cluster) =>
        new(
            [.. jobs.Jobs.Select(JobRow.Of)],
            [.. cluster.Workers.Select(WorkerRow.Of)],
            cluster.ChunksUnfinished > 0 ? $"{Amounts.Count(cluster.ChunksUnfinished, "chunk")} to go" : ""
        );
}

internal sealed record JobRow(
    string Id,
    string Name,
    JobPhase State,
    DateTimeOffset SubmittedAt,
    double Progress,
    string Size,
    string Pace
)
{
    public static JobRow Of(JobSummary job)
    {
        var progress = job.Progress ?? 0;
        List<string> pace = [Amounts.Percent(progress)];
        if (job is { CallsPerSecond: { } rate, SecondsLeft: { } left })
        {
            pace.Add(Amounts.Rate(rate, job.HasGivenImages));
            pace.Add($"{Amounts.Duration(left)} left");
        }

        var size = job.HasGivenImages
            ? Amounts.Count(job.RunCount, "given set")
            : $"{Amounts.Count(job.RunCount, "run")} of {Amounts.Count(job.SeedCount, "seed")}";
        return new JobRow(job.Id, job.Name, job.State, job.SubmittedAt, progress, size, string.Join(" · ", pace));
    }
}

internal sealed record WorkerRow(string Name, string Device, string State)
{
    public static WorkerRow Of(WorkerStatus worker) =>
        worker.Chunks > 0
            ? new(worker.Name, $"{worker.Device} · holds {Amounts.Count(worker.Chunks, "chunk")}", "busy")
            : new(worker.Name, worker.Device, "idle");
}
