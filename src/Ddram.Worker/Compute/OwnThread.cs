namespace Ddram.Worker.Compute;

/// <summary>Runs long, blocking work on a thread of its own, so that it holds up nothing in the thread pool.</summary>
/// <param name="scheduler">The default one, except in the simulation, where work takes simulated time.</param>
internal sealed class OwnThread(TaskScheduler scheduler)
{
    public Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, scheduler);
}
