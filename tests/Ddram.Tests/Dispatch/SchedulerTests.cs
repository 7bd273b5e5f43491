using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Web;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Worker.Compute;

namespace Ddram.Tests.Dispatch;

public sealed class SchedulerTests
{
    private readonly HostSettings _settings = new();
    private readonly ManualClock _clock = new();
    private readonly Scheduler _scheduler;

    public SchedulerTests() => _scheduler = new Scheduler(_settings, _clock);

    [Fact]
    public void The_chunks_in_flight_are_bounded_by_the_workers_that_are_alive()
    {
        Track("large", 1000);
        var first = _scheduler.TakeNext();
        Assert.Equal([0, 1, 2, 3], first.Select(chunk => chunk.Index));
        Assert.Empty(_scheduler.TakeNext());

        Store(first[0]);
        Assert.Equal(4, Assert.Single(_scheduler.TakeNext()).Index);

        Array.ForEach(["a", "b", "c"], worker => Report(worker, hasRoom: false));
        Assert.Equal(9 - 4, _scheduler.TakeNext().Count);

        Wait();
        Store(first[1]);
        Assert.Empty(_scheduler.TakeNext());
    }

    [Fact]
    public void A_small_job_takes_turns_with_a_large_one_that_came_first()
    {
        Track("large", 1000);
        var queue = new Queue<WorkItem>(_scheduler.TakeNext());
        Track("small", 2);

        for (var ended = 0; ended < 4; ended++)
        {
            Store(queue.Dequeue());
            queue.Enqueue(Assert.Single(_scheduler.TakeNext()));
        }

        Assert.Equal(["small", "large", "small", "large"], queue.Select(chunk => chunk.JobId));
    }

    [Fact]
    public async Task Three_models_all_progress_and_a_worker_seldom_loads_one()
    {
        string[] jobs = ["a", "b", "c"];
        Array.ForEach(jobs, job => Track(job, 1000, model: job));
        using var loaded = new RecentlyUsed<string>(Series.SetupsPerWorker);
        var loads = 0;
        var queue = new Queue<WorkItem>(_scheduler.TakeNext());
        var made = new List<string>();

        while (made.Count < 600)
        {
            var chunk = queue.Dequeue();
            await loaded.GetAsync(chunk.JobId, () => Task.FromResult($"load {++loads}"));
            made.Add(chunk.JobId);
            Store(chunk);
            _scheduler.TakeNext().ForEach(queue.Enqueue);
        }

        Assert.InRange(loads, 3, made.Count / 20);
        Assert.All(jobs, job => Assert.InRange(made.Count(each => each == job), 160, 240));
    }

    [Fact]
    public void A_slow_chunk_and_those_queued_behind_it_are_never_lost()
    {
        Track("job", 10);
        var slow = _scheduler.TakeNext()[0];

        for (var beat = 0; beat < 100; beat++)
        {
            Hold(slow);
            Assert.Empty(Wait(0.9));
        }
    }

    [Fact]
    public void A_report_of_room_that_the_chunks_overtook_loses_none_of_them()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();
        Report("busy", hasRoom: true);

        for (var beat = 0; beat < 10; beat++)
        {
            Hold(sent[0], sent[1]);
            Assert.Empty(Wait(0.9));
        }
    }

    [Fact]
    public void Chunks_that_were_sent_together_may_leave_the_queue_in_any_order()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();

        for (var beat = 0; beat < 10; beat++)
        {
            Hold(sent[2], sent[3]);
            Assert.Empty(Wait(0.9));
        }
    }

    [Fact]
    public void A_thawed_worker_that_holds_a_resent_chunk_says_nothing_of_the_queue()
    {
        Track("job", 10);
        var frozen = _scheduler.TakeNext()[0];
        Hold(frozen);
        Assert.Equal([frozen], Wait());
        Assert.Equal([frozen], _scheduler.TakeNext());

        for (var beat = 0; beat < 10; beat++)
        {
            Hold(frozen);
            Assert.Empty(Wait(0.9));
        }
    }

    [Fact]
    public void Chunks_that_a_later_batch_overtook_are_lost()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();
        Store(sent[0]);
        var later = Assert.Single(_scheduler.TakeNext());

        Hold(later);
        Assert.Empty(Wait(0.6));
        Hold(later);

        Assert.Equal(sent[1..].ToHashSet(), Wait(0.6).ToHashSet());
    }

    [Fact]
    public void Chunks_that_an_idle_worker_is_never_given_are_lost()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();
        Assert.Empty(Wait(100));

        for (var beat = 0; beat < 2; beat++)
        {
            Report("idle", hasRoom: true);
            Assert.Empty(Wait(0.6));
        }

        Report("idle", hasRoom: true);
        Assert.Equal(sent, Wait(0));
    }

    [Fact]
    public void Stored_chunks_are_not_sent_and_one_reported_twice_counts_once()
    {
        var tracker = Track("job", 3, stored: 1);
        var sent = _scheduler.TakeNext();
        Assert.Equal([1, 2], sent.Select(chunk => chunk.Index));

        Store(sent[0]);
        Store(sent[0]);
        Assert.Equal((1, 2), (tracker.ChunksLeft, tracker.StoredSamples(tracker.Layout.Series[0])));
        Assert.Empty(_scheduler.TakeNext());

        Store(sent[1]);
        Assert.Equal([WorkItem.Scoring("job", 0)], _scheduler.TakeNext());
    }

    [Fact]
    public void A_chunk_that_is_given_back_goes_again_and_a_forgotten_job_frees_its_room()
    {
        Track("first", 10);
        var sent = _scheduler.TakeNext();
        _scheduler.Note(new WorkEnded(sent[2], WorkEnd.GivenBack));
        Assert.Equal([sent[2]], _scheduler.TakeNext());

        Track("second", 10);
        _scheduler.Forget("first");

        Assert.Equal(Enumerable.Repeat("second", 4), _scheduler.TakeNext().Select(chunk => chunk.JobId));
    }

    [Fact]
    public void A_run_that_waits_to_be_scored_keeps_the_autoscaler_from_removing_the_last_worker()
    {
        Track("job", 3, stored: 3);

        Assert.Equal(1, ClusterStatus.Of(_scheduler).ChunksUnfinished);
    }

    [Fact]
    public void Scoring_waits_for_a_worker_that_can_do_it_and_the_job_says_so()
    {
        var tracker = Track("job", 3, stored: 3);
        _scheduler.Note(new WorkerAlive("old", "cpu", HasRoom: true, [], CanScore: false));
        Assert.Empty(_scheduler.TakeNext());
        Assert.Contains("Upgrade", tracker.Trouble);

        Report("new", hasRoom: true);

        Assert.True(Assert.Single(_scheduler.TakeNext()).IsScoring);
    }

    /// <summary>A job of one run, with one seed in each chunk.</summary>
    private JobTracker Track(string id, int chunks, int stored = 0, string model = "hash")
    {
        var jobModel = new JobModel(new StoredFile("model", model), [2], new NoiseRange());
        var run = new Run(new SamplerOptions(), 2, "runs/only", "series");
        var job = new Job(id, jobModel, $"0-{chunks - 1}", null, [run], [], SaveFormat.None, 1);
        var state = new Versioned<JobState>(new JobState(JobPhase.Active, 1, _clock.Now), "1");
        bool[] isStored = [.. Enumerable.Range(0, chunks).Select(index => index < stored)];
        var tracker = new JobTracker(new StoredJob(new JobLayout(id, job), state), [isStored], []);
        _scheduler.Track(tracker);
        return tracker;
    }

    private void Store(WorkItem item) => _scheduler.Note(new WorkEnded(item, WorkEnd.Stored));

    private void Hold(params WorkItem[] items) => Report("busy", hasRoom: false, items);

    private void Report(string worker, bool hasRoom, params WorkItem[] items) =>
        _scheduler.Note(
            new WorkerAlive(
                worker,
                "cpu",
                hasRoom,
                [.. items.Select(item => new WorkProgress(item, 0.1))],
                CanScore: true
            )
        );

    /// <summary>Lets a multiple of the time after which work is lost go by, and returns the items that were.</summary>
    private List<WorkItem> Wait(double multiple = 1.1)
    {
        _clock.Now += multiple * _settings.LostAfter;
        return _scheduler.Tick();
    }
}
