using Ddram.Jobs.Results;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// The coordinator's picture of the active jobs, the workers and the work in flight, and its choice of what to send.
/// It does no I/O, and may be used from any thread.
/// </summary>
internal sealed class Scheduler(HostSettings settings, TimeProvider time)
{
    // One item waits in the queue for each device, beside those that are held. More would only make a new job wait.
    private const int InFlightPerDevice = IWorkHandler.SlotsPerDevice + 1;
    private const int LeastInFlight = 4;

    // A setup's turn fills the queue this many times, so a worker loads a model about once in two dozen chunks.
    private const int QueuesPerTurn = 8;

    private const string WorkersTooOld =
        "The workers are of Ddram 0.1.0, which cannot score runs. Upgrade at least one of them.";

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, JobTracker> _jobs = [];
    private readonly LiveWorkers _workers = new();
    private readonly InFlightWork _inFlight = new();
    private readonly SetupRotation _setups = new();

    // Scoring that has ended since the last tick. It is held back, so that its outcome can be read meanwhile.
    private readonly HashSet<WorkItem> _scoringJustEnded = [];

    // Items that another process has claimed. They are asked for again at the next tick, and later ones go meanwhile.
    private readonly List<WorkItem> _postponed = [];

    private int _lastJobServed;
    private long _batch;

    public IReadOnlyList<WorkerAlive> Workers => With((_, _) => _workers.Reports.ToList());

    private int Capacity => Math.Max(LeastInFlight, InFlightPerDevice * _workers.Devices);

    /// <summary>Runs a function under the lock that guards the trackers and the work in flight.</summary>
    public T With<T>(Func<IReadOnlyDictionary<string, JobTracker>, InFlightWork, T> use)
    {
        lock (_lock)
        {
            return use(_jobs, _inFlight);
        }
    }

    public JobTracker? Find(string id) => With((jobs, _) => jobs.GetValueOrDefault(id));

    /// <summary>Starts to dispatch a job, or replaces what is known of it.</summary>
    public void Track(JobTracker tracker)
    {
        lock (_lock)
        {
            _jobs[tracker.Job.Id] = tracker;
            _inFlight.RemoveUnwanted(IsWanted);
        }
    }

    public void Forget(string id)
    {
        lock (_lock)
        {
            _jobs.Remove(id);
            _inFlight.RemoveUnwanted(IsWanted);
        }
    }

    public void AddOutcomes(JobTracker tracker, IReadOnlyDictionary<int, Outcome> outcomes)
    {
        lock (_lock)
        {
            foreach (var (series, outcome) in outcomes)
            {
                tracker.Outcomes[series] = outcome;
            }

            _inFlight.RemoveUnwanted(IsWanted);
        }
    }

    public void NoteTrouble(string id, string trouble)
    {
        lock (_lock)
        {
            _jobs.GetValueOrDefault(id)?.Trouble = trouble;
        }
    }

    public void Note(WorkEnded ended)
    {
        lock (_lock)
        {
            _inFlight.Remove(ended.Item);
            if (!_jobs.TryGetValue(ended.Item.JobId, out var tracker))
            {
                return;
            }

            if (ended.Item.IsScoring)
            {
                _scoringJustEnded.Add(ended.Item);
            }

            if (ended.End == WorkEnd.Stored)
            {
                tracker.MarkStored(ended.Item);
            }
            else if (ended.End == WorkEnd.ClaimedElsewhere)
            {
                _postponed.Add(ended.Item);
            }
            else
            {
                tracker.SendAgain(ended.Item);
                tracker.Trouble = ended.Trouble ?? tracker.Trouble;
            }
        }
    }

    public void Note(WorkerAlive report)
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            _workers.Note(report, now);
            foreach (var progress in report.Held.Where(progress => IsWanted(progress.Item)))
            {
                _inFlight.NoteHeld(progress, now);
            }
        }
    }

    /// <summary>Forgets silent workers, reads each job's rate, and marks lost items to be sent again.</summary>
    /// <returns>The lost items.</returns>
    public List<WorkItem> Tick()
    {
        lock (_lock)
        {
            var now = time.GetUtcNow();
            var deadline = now - settings.LostAfter;
            _workers.ForgetSilentSince(deadline);
            _scoringJustEnded.Clear();
            _inFlight.RemoveUnwanted(IsWanted);

            var lost = _inFlight.RemoveLost(deadline, _workers.QueueWasDrainedAt(settings.LostAfter));
            foreach (var item in lost.Concat(_postponed))
            {
                _jobs.GetValueOrDefault(item.JobId)?.SendAgain(item);
            }

            _postponed.Clear();

            foreach (var tracker in _jobs.Values)
            {
                tracker.Rate.Read(now, Status.Progress.Of(tracker, _inFlight).CallsDone);
            }

            return lost;
        }
    }

    /// <summary>Fills the room in flight. Jobs take turns, so that a small job never waits out a large one.</summary>
    public List<WorkItem> TakeNext()
    {
        lock (_lock)
        {
            var batch = new List<WorkItem>();
            _batch++;
            while (_inFlight.Count < Capacity && ChooseNext() is { } item)
            {
                var tracker = _jobs[item.JobId];
                _inFlight.Add(item, _batch, tracker.IsRepeat(item), time.GetUtcNow());
                if (item.IsScoring)
                {
                    tracker.NoteScoringSent(item);
                }
                else
                {
                    _setups.NoteSent(SetupOf(item));
                }

                batch.Add(item);
            }

            return batch;
        }
    }

    private WorkItem? ChooseNext()
    {
        var nextChunks = _jobs.Values.Select(tracker => tracker.PeekChunk(_inFlight.Contains)).ToList();
        _setups.Update([.. nextChunks.OfType<WorkItem>().Select(SetupOf)], QueuesPerTurn * Capacity);
        for (var step = 1; step <= _jobs.Count; step++)
        {
            var place = (_lastJobServed + step) % _jobs.Count;

            // Scoring goes first, so that a run's figures come while the job's later runs are sampled.
            var item = NextScoring(_jobs.GetAt(place).Value) ?? nextChunks[place];
            if (item is not null && (item.IsScoring || _setups.Admits(SetupOf(item))))
            {
                _lastJobServed = place;
                return item;
            }
        }

        return null;
    }

    private WorkItem? NextScoring(JobTracker tracker)
    {
        var scoring = tracker.ReadyToScore.FirstOrDefault(item =>
            !_inFlight.Contains(item) && !_scoringJustEnded.Contains(item)
        );
        if (scoring is not null && _workers.CannotScore)
        {
            tracker.Trouble = WorkersTooOld;
            return null;
        }

        return scoring;
    }

    private string SetupOf(WorkItem chunk) => _jobs[chunk.JobId].Layout.Series[chunk.Series].Setup;

    private bool IsWanted(WorkItem item) => _jobs.TryGetValue(item.JobId, out var tracker) && tracker.Wants(item);
}
