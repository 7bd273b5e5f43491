using Ddram.Coordinator.Dispatch;
using Ddram.Models;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;
using Ddram.Tests.Faults;
using Ddram.Worker.Compute;

namespace Ddram.Tests.Dispatch;

public sealed class StoreWatcherTests : IDisposable
{
    private const string Job = "{model: 'builtin:gaussian-4', seeds: 0-15, chunkSize: 2, sampler: {nfe: 2}}";

    private readonly TempFolder _store = new();

    public void Dispose() => _store.Dispose();

    [Fact]
    public async Task A_job_that_is_slow_to_read_holds_up_no_other()
    {
        await using var host = await InProcessHost.StartAsync(_store.Root);
        var slow = await host.SubmitAsync(Job);
        await host.UntilEndedAsync(slow);
        var reached = new TaskCompletionSource();
        var released = new TaskCompletionSource();
        host.Store.Before = (_, key) =>
        {
            if (key != Keys.State(slow))
            {
                return Task.CompletedTask;
            }

            reached.TrySetResult();
            return released.Task;
        };
        host.Get<JobsToRead>().AddChanged(slow);
        await reached.Task;

        try
        {
            var other = await host.SubmitAsync(Job.Replace("0-15", "16-31"));
            Assert.Equal(JobPhase.Done, (await host.UntilEndedAsync(other)).State);
        }
        finally
        {
            released.SetResult();
        }
    }

    [Fact]
    public async Task A_local_job_whose_first_read_fails_is_read_again()
    {
        await using var host = await InProcessHost.StartAsync(
            _store.Root,
            new ChosenDevices([Device.Cpu()]),
            JobScope.SubmittedHere
        );

        // The submission's own reading of the job, for its status, must not be the one that fails.
        var isSubmitter = new AsyncLocal<bool> { Value = true };
        var faults = 0;
        host.Store.Before = (operation, _) =>
            operation == "list" && !isSubmitter.Value && Interlocked.Increment(ref faults) == 1
                ? throw new IOException("Stale file handle")
                : Task.CompletedTask;

        var status = await host.UntilEndedAsync(await host.SubmitAsync(Job));

        Assert.Equal(JobPhase.Done, status.State);
        Assert.True(faults > 1);
    }
}
