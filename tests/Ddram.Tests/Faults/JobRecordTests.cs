using Ddram.Coordinator.Web;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Folders;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;

namespace Ddram.Tests.Faults;

/// <summary>A job's records meet crashes, damage, a second submission and the garbage collector.</summary>
public sealed class JobRecordTests : IDisposable
{
    private const string TwoRuns = """
        {name: two, model: 'builtin:gaussian-4', seeds: 0-31, sampler: {nfe: [2, 4]},
         metrics: {extractor: identity, reference: exact}}
        """;

    private const string Other = "{name: other, model: 'builtin:box-2', seeds: 0-3, sampler: {nfe: 2}}";

    private readonly TempFolder _store = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_repair_that_is_cut_short_never_leaves_a_job_done_with_a_run_missing(int writesBeforeCrash)
    {
        var id = await FinishAsync(TwoRuns);
        var store = new InterceptedStore(new FolderStore(_store.Root));
        var jobs = new JobRecords(store, new Reservations(store, TimeProvider.System));
        var series = (await jobs.LayoutAsync(id, Cancellation))!.Series[0];
        var writes = 0;
        store.Before = (operation, _) =>
            operation is "write" or "delete" && writes++ == writesBeforeCrash
                ? throw new IOException("crash")
                : Task.CompletedTask;

        await Assert.ThrowsAsync<IOException>(() =>
            new OutcomeRecords(store, jobs).RepairAsync(id, series, Cancellation)
        );

        var isDone = (await jobs.StateAsync(id, Cancellation))!.Value.Phase == JobPhase.Done;
        Assert.True(!isDone || File.Exists(_store[Keys.Results(id) + 0]));
        await using var host = await InProcessHost.StartAsync(_store.Root);
        Assert.All((await host.UntilEndedAsync(id)).Runs, run => Assert.True(run.IsDone));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("{\"scores\": [{\"frech")]
    public async Task A_done_job_whose_result_is_lost_or_damaged_is_scored_again(string? content)
    {
        var id = await FinishAsync(TwoRuns);
        var result = Keys.Results(id) + 1;
        var whole = _store.Read(result);
        Damage(result, content);

        await using var host = await InProcessHost.StartAsync(_store.Root);
        var status = await host.UntilEndedAsync(id);

        Assert.Equal(JobPhase.Done, status.State);
        Assert.Equal(whole, _store.Read(result));
    }

    [Theory]
    [InlineData("v1/states/ID", "")]
    [InlineData("v1/states/ID", "{}")]
    [InlineData("v1/states/ID", "{\"x\": 1}")]
    [InlineData("v1/jobs/ID/job", "{\"name\": \"tw")]
    [InlineData("v1/jobs/ID/job", "{}")]
    [InlineData("v1/jobs/ID/job", null)]
    public async Task A_damaged_job_hurts_no_other_and_can_be_deleted(string key, string? content)
    {
        var id = await FinishAsync(TwoRuns);
        Damage(key.Replace("ID", id, StringComparison.Ordinal), content);
        await using var host = await InProcessHost.StartAsync(_store.Root);

        var other = await host.UntilEndedAsync(await host.SubmitAsync(Other));
        var list = await host.Coordinator.ListAsync(Cancellation);
        var collected = await host.Coordinator.CollectGarbageAsync(Cancellation);

        Assert.Equal(JobPhase.Done, other.State);
        Assert.Equal("other", list.Jobs.Single(job => job.Damage is null).Name);
        Assert.Equal(id, list.Jobs.Single(job => job.Damage is not null).Id);
        Assert.Equal(0, collected.Objects);
        await Assert.ThrowsAsync<DamagedRecordException>(() => host.StatusAsync(id));

        await host.Coordinator.DeleteAsync(id, Cancellation);
        Assert.Equal("other", Assert.Single((await host.Coordinator.ListAsync(Cancellation)).Jobs).Name);
        Assert.NotEqual(0, (await host.Coordinator.CollectGarbageAsync(Cancellation)).Objects);
    }

    [Theory]
    [InlineData("v1/states/ID")]
    [InlineData("v1/jobs/ID/job")]
    public async Task Sending_a_damaged_job_again_mends_it(string key)
    {
        var id = await FinishAsync(TwoRuns);
        Damage(key.Replace("ID", id, StringComparison.Ordinal), "\0\0\0");

        Assert.Equal(id, await FinishAsync(TwoRuns));
    }

    [Fact]
    public async Task A_damaged_count_of_attempts_does_not_hold_up_its_chunk()
    {
        string id;
        await using (var idle = await InProcessHost.StartAsync(_store.Root, hasWorker: false))
        {
            id = await idle.SubmitAsync(TwoRuns);
        }

        _store.Write(Keys.Attempt(id, round: 1, series: 0, "0"), "{\"cou");

        await FinishAsync(TwoRuns);
    }

    [Theory]
    [InlineData("0", "The chunk of seeds 0-31 was begun 4 times")]
    [InlineData("scoring", "Its scoring was begun 4 times")]
    public async Task Sending_an_active_job_again_keeps_its_attempts_and_failures(string item, string cause)
    {
        string id;
        await using (var idle = await InProcessHost.StartAsync(_store.Root, hasWorker: false))
        {
            id = await idle.SubmitAsync(TwoRuns);
            _store.Write(Keys.Attempt(id, round: 1, series: 0, item), """{"count": 4, "worker": "dead"}""");
            _store.Write(Keys.Failures(id, round: 1) + 1, Json.Write(new Outcome { Error = "earlier" }));
            await idle.SubmitAsync(TwoRuns);
        }

        await using var host = await InProcessHost.StartAsync(_store.Root);
        var status = await host.UntilEndedAsync(id);

        Assert.StartsWith(cause, status.Runs[0].Error);
        Assert.Equal("earlier", status.Runs[1].Error);

        // Once it has ended, sending it again tries afresh.
        await host.SubmitAsync(TwoRuns);
        Assert.Equal(JobPhase.Done, (await host.UntilEndedAsync(id)).State);
    }

    [Fact]
    public async Task A_job_whose_deletion_was_cut_short_starts_without_its_old_failures()
    {
        var id = await FinishAsync(TwoRuns);
        File.Delete(_store[Keys.State(id)]);
        File.Delete(_store[Keys.Results(id) + 0]);
        _store.Write(Keys.Failures(id, round: 1) + 0, Json.Write(new Outcome { Error = "earlier" }));

        await FinishAsync(TwoRuns);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Gc_spares_an_old_upload_that_a_client_has_just_asked_for(bool asksDuringCollection)
    {
        await using var host = await InProcessHost.StartAsync(_store.Root);
        var files = host.Get<StoredFiles>();
        var wanted = await files.AddAsync(new MemoryStream(TestModels.Mixture), Cancellation);
        var unwanted = await files.AddAsync(new MemoryStream([1, 2, 3]), Cancellation);
        foreach (var hash in new[] { wanted, unwanted })
        {
            File.SetLastWriteTimeUtc(_store[Keys.File(hash)], DateTime.UtcNow.AddDays(-1));
            File.SetLastWriteTimeUtc(_store[Keys.Reservation(Keys.File(hash))], DateTime.UtcNow.AddDays(-1));
        }

        async Task AskAsync() => Assert.True(await files.TryReserveAsync(wanted, Cancellation));
        if (asksDuringCollection)
        {
            host.Store.Before = (operation, key) =>
                operation == "write" && key == $"{Keys.Reservation(Keys.File(wanted))}.collecting"
                    ? AskAsync()
                    : Task.CompletedTask;
        }
        else
        {
            await AskAsync();
        }

        var freed = await host.Coordinator.CollectGarbageAsync(Cancellation);

        Assert.Equal((3L, 1), (freed.Bytes, freed.RecentUploads));
        Assert.Single(_store.Files(Keys.Reservations));
        var id = await host.SubmitAsync(
            "{model: m.json, seeds: 0-3, sampler: {nfe: 2}}",
            new() { ["m.json"] = wanted }
        );
        Assert.Equal(JobPhase.Done, (await host.UntilEndedAsync(id)).State);
    }

    [Fact]
    public async Task A_client_that_asks_for_a_file_while_gc_deletes_it_is_told_that_it_is_gone()
    {
        await using var host = await InProcessHost.StartAsync(_store.Root);
        var files = host.Get<StoredFiles>();
        var hash = await files.AddAsync(new MemoryStream([1, 2, 3]), Cancellation);
        foreach (var key in _store.Files(Keys.Root))
        {
            File.SetLastWriteTimeUtc(_store[Keys.Root + key], DateTime.UtcNow.AddDays(-1));
        }

        Task<bool>? asking = null;
        host.Store.Before = async (operation, key) =>
        {
            if (operation == "delete" && key == Keys.File(hash))
            {
                asking = files.TryReserveAsync(hash, Cancellation);
                await Task.WhenAny(asking, Task.Delay(200, Cancellation));
            }
        };

        await host.Coordinator.CollectGarbageAsync(Cancellation);

        Assert.False(await asking!);
    }

    private async Task<string> FinishAsync(string job)
    {
        await using var host = await InProcessHost.StartAsync(_store.Root);
        var status = await host.UntilEndedAsync(await host.SubmitAsync(job));
        Assert.Equal(JobPhase.Done, status.State);
        return status.Id;
    }

    /// <param name="content">Null deletes the object.</param>
    private void Damage(string key, string? content)
    {
        File.Delete(_store[key]);
        if (content is not null)
        {
            _store.Write(key, content);
        }
    }
}
