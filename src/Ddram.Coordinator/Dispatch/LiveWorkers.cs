using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>The workers that have been heard from lately, with what each last reported.</summary>
internal sealed class LiveWorkers
{
    private readonly Dictionary<string, LiveWorker> _workers = [];

    /// <summary>How many chunks they can compute at once.</summary>
    public int Devices { get; private set; }

    public IEnumerable<WorkerAlive> Reports => _workers.Values.Select(worker => worker.Report);

    /// <summary>True if there are workers, and all of them are too old to score.</summary>
    public bool CannotScore => _workers.Count > 0 && !Reports.Any(report => report.CanScore);

    public void Note(WorkerAlive report, DateTimeOffset now)
    {
        var last = _workers.GetValueOrDefault(report.Worker);
        Devices += report.Devices - (last?.Report.Devices ?? 0);
        DateTimeOffset? roomSince = null;
        if (report.HasRoom)
        {
            roomSince = last?.RoomSince ?? now;
        }

        _workers[report.Worker] = new LiveWorker(report, now, roomSince);
    }

    public void ForgetSilentSince(DateTimeOffset deadline)
    {
        foreach (var (name, worker) in _workers)
        {
            if (worker.Heard < deadline)
            {
                _workers.Remove(name);
                Devices -= worker.Report.Devices;
            }
        }
    }

    /// <summary>
    /// The latest time from which some worker reported room for the whole of <paramref name="period"/>. It would have
    /// been given whatever was in the queue by then. One report proves nothing, since it may have been overtaken.
    /// </summary>
    public DateTimeOffset? QueueWasDrainedAt(TimeSpan period) =>
        _workers
            .Values.Where(worker => worker.Heard - worker.RoomSince >= period)
            .Max(worker => (DateTimeOffset?)(worker.Heard - period));

    /// <param name="RoomSince">When its unbroken run of reports with room began. Null if it has no room.</param>
    private sealed record LiveWorker(WorkerAlive Report, DateTimeOffset Heard, DateTimeOffset? RoomSince);
}
