using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>The coordinator's picture of the active jobs, the workers and the chunks in flight, and its choice of what to send. It does no I/O.</summary>
internal sealed class Scheduler(HostSettings settings, TimeProvider time)
{
    // Each worker holds two chunks, and one more waits for it in the queue. A deeper queue would only make a new job wait.
    private const int FlightsPerWorker = 3,
        LeastFlights = 4;

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, JobTracker> _jobs = [];
    private readonly Dictionary<string, (WorkerAlive Report, DateTimeOffset Heard)> _workers = [];
    private readonly InFlightChunks _flights = new();
    private int _turn;

    public IReadOnlyList<WorkerAlive> Workers =>
        With((_, _) => _workers.Values.Select(worker => worker.Report).ToList());

    /// <summary>The one way to a tracker, since consumers and the API share them with the dispatcher.</summary>
    public T With<T>(Func<IReadOnlyDictionary<string, JobTracker>, InFlightChunks, T> use)
    {
        lock (_lock)
        {
            return use(_jobs, _flights);
        }
    }

    /// <summary>Starts or replaces a job's tracker, or with null forgets it.</summary>
    public void Track(string id, JobTracker? tracker)
    {
        lock (_lock)
        {
            if (tracker is null)
            {
                _jobs.Remove(id);
            }
            else
            {
                _jobs[id] = tracker;
            }

            _flights.KeepOnly(IsWanted, time.GetUtcNow());
        }
    }

    public void NoteTrouble(string id, string trouble) =>
        With((jobs, _) => jobs.GetValueOrDefault(id)?.Trouble = trouble);

    public void Note(ChunkEnded ended)
    {
        lock (_lock)
        {
            _flights.Remove(ended.Chunk);
            if (_jobs.GetValueOrDefault(ended.Chunk.JobId) is not { } tracker)
            {
                return;
            }

            if (ended.End == ChunkEnd.Stored)
            {
                tracker.MarkStored(ended.Chunk);
            }
            else
            {
                tracker.SendAgain(ended.Chunk);
                tracker.Trouble = ended.Trouble ?? tracker.Trouble;
            }
        }
    }

    public void Note(WorkerAlive report)
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            _workers[report.Worker] = (report, now);
            foreach (var progress in report.Chunks.Where(progress => IsWanted(progress.Chunk)))
            {
                _flights.Hear(progress, now);
            }

            if (report.HasRoom)
            {
                _flights.NoteEmptyQueue(now);
            }
        }
    }

    /// <summary>Forgets silent workers, reads each job's rate, and marks lost chunks to be sent again. Returns those.</summary>
    public List<MakeChunk> Tick()
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            foreach (var (name, _) in _workers.Where(worker => now - worker.Value.Heard > settings.LostAfter))
            {
                _workers.Remove(name);
            }

            _flights.KeepOnly(IsWanted, now);
            var lost = _flights.Expire(now, now - settings.LostAfter);
            lost.ForEach(chunk => _jobs[chunk.JobId].SendAgain(chunk));
            foreach (var tracker in _jobs.Values)
            {
                tracker.Rate.Read(now, Status.Progress.Of(tracker, _flights).CallsDone);
            }

            return lost;
        }
    }

    /// <summary>Fills the room in flight, taking the jobs in turn, so that a small job never waits out a large one.</summary>
    public List<MakeChunk> TakeNext()
    {
        lock (_lock)
        {
            var next = new List<MakeChunk>();
            for (
                var passed = 0;
                passed < _jobs.Count && _flights.Count < Math.Max(LeastFlights, FlightsPerWorker * _workers.Count);
                passed++
            )
            {
                _turn = (_turn + 1) % _jobs.Count;
                if (_jobs.GetAt(_turn).Value.Next(_flights.Contains) is { } chunk)
                {
                    _flights.Add(chunk);
                    next.Add(chunk);
                    passed = -1;
                }
            }

            return next;
        }
    }

    private bool IsWanted(MakeChunk chunk) => _jobs.GetValueOrDefault(chunk.JobId)?.Wants(chunk) == true;
}
