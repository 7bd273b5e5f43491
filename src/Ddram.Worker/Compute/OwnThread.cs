namespace Ddram.Worker.Compute;

/// <summary>Runs long, blocking work on a thread of its own, so that it holds up nothing in the thread pool.</summary>
internal static class OwnThread
{
    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
