using Ddram.Coordinator.Dispatch;
using Ddram.Sampling;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Messaging;

namespace Ddram.Tests.Dispatch;

public sealed class SchedulerTests
{
    private readonly HostSettings _settings = new();
    private readonly Clock _clock = new();
    private readonly Scheduler _scheduler;

    public SchedulerTests() => _scheduler = new Scheduler(_settings, _clock);

    [Fact]
    public void The_chunks_in_flight_are_bounded_by_the_workers_that_are_alive()
    {
        Track("large", 1000);
        var first = _scheduler.TakeNext();
        Assert.Equal([0, 1, 2, 3], first.Select(chunk => chunk.Index));
        Assert.Empty(_scheduler.TakeNext());

        _scheduler.Note(new ChunkEnded(first[0], ChunkEnd.Stored));
        Assert.Equal(4, Assert.Single(_scheduler.TakeNext()).Index);

        Array.ForEach(["a", "b", "c"], worker => _scheduler.Note(new WorkerAlive(worker, "cpu", HasRoom: false, [])));
        Assert.Equal(9 - 4, _scheduler.TakeNext().Count);

        Wait();
        _scheduler.Note(new ChunkEnded(first[1], ChunkEnd.Stored));
        Assert.Empty(_scheduler.TakeNext());
    }

    [Fact]
    public void A_small_job_takes_turns_with_a_large_one_that_came_first()
    {
        Track("large", 1000);
        var flying = new Queue<MakeChunk>(_scheduler.TakeNext());
        Track("small", 2);

        for (var ended = 0; ended < 4; ended++)
        {
            _scheduler.Note(new ChunkEnded(flying.Dequeue(), ChunkEnd.Stored));
            flying.Enqueue(Assert.Single(_scheduler.TakeNext()));
        }

        Assert.Equal(["small", "large", "small", "large"], flying.Select(chunk => chunk.JobId));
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
    public void A_chunk_whose_worker_falls_silent_is_sent_again_before_any_new_one()
    {
        Track("job", 10);
        var held = _scheduler.TakeNext()[0];
        Hold(held);

        Assert.Equal([held], Wait());
        Assert.Equal([held], _scheduler.TakeNext());
    }

    [Fact]
    public void A_chunk_that_a_later_one_overtook_is_lost()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();
        Hold(sent[1]);
        Assert.Empty(Wait(0.6));
        Hold(sent[1]);
        Assert.Empty(Wait(0.6));
        Hold(sent[1]);

        Assert.Equal([sent[0]], Wait(0.6));
    }

    [Fact]
    public void Chunks_that_an_idle_worker_is_never_given_are_lost()
    {
        Track("job", 10);
        var sent = _scheduler.TakeNext();
        Assert.Empty(Wait(100));

        _scheduler.Note(new WorkerAlive("idle", "cpu", HasRoom: true, []));

        Assert.Equal(sent, Wait());
    }

    [Fact]
    public void Stored_chunks_are_not_sent_and_one_reported_twice_counts_once()
    {
        var tracker = Track("job", 3, stored: 1);
        var sent = _scheduler.TakeNext();
        Assert.Equal([1, 2], sent.Select(chunk => chunk.Index));

        _scheduler.Note(new ChunkEnded(sent[0], ChunkEnd.Stored));
        _scheduler.Note(new ChunkEnded(sent[0], ChunkEnd.Stored));
        Assert.Equal((1, 2), (tracker.Unfinished, tracker.StoredSamples(tracker.Layout.Series[0])));
        Assert.Empty(tracker.ReadyToReduce);

        _scheduler.Note(new ChunkEnded(sent[1], ChunkEnd.Stored));
        Assert.Single(tracker.ReadyToReduce);
    }

    [Fact]
    public void A_chunk_that_is_given_back_goes_again_and_a_forgotten_job_frees_its_room()
    {
        Track("first", 10);
        var sent = _scheduler.TakeNext();
        _scheduler.Note(new ChunkEnded(sent[2], ChunkEnd.GivenBack));
        Assert.Equal([sent[2]], _scheduler.TakeNext());

        Track("second", 10);
        _scheduler.Track("first", null);

        Assert.Equal(Enumerable.Repeat("second", 4), _scheduler.TakeNext().Select(chunk => chunk.JobId));
    }

    /// <summary>A job of one run, with one seed in each chunk.</summary>
    private JobTracker Track(string id, int chunks, int stored = 0)
    {
        var model = new JobModel(new StoredFile("model", "hash"), [2], new NoiseRange());
        var job = new Job(
            id,
            model,
            $"0-{chunks - 1}",
            null,
            [new Run(new SamplerOptions(), 2, "runs/only", "series")],
            [],
            SaveFormat.None,
            1
        );
        var tracker = new JobTracker(
            new JobLayout(id, job),
            new(new JobState(JobPhase.Active, 1, _clock.Now), "1"),
            [
                [.. Enumerable.Range(0, chunks).Select(index => index < stored)],
            ],
            []
        );
        _scheduler.Track(id, tracker);
        return tracker;
    }

    private void Hold(MakeChunk chunk) =>
        _scheduler.Note(new WorkerAlive("busy", "cpu", HasRoom: false, [new ChunkProgress(chunk, 0.1)]));

    /// <summary>Lets a multiple of the time after which a chunk is lost go by, and returns the chunks that were.</summary>
    private List<MakeChunk> Wait(double multiple = 1.1)
    {
        _clock.Now += multiple * _settings.LostAfter;
        return _scheduler.Tick();
    }

    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch;

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
