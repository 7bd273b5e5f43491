namespace Ddram.Cli.Events;

/// <summary>One way of showing what a command has to tell.</summary>
internal abstract class EventView
{
    /// <summary>It may be called from any thread.</summary>
    public abstract void Show(CommandEvent happening);

    /// <summary>Runs the wait for a job, during which <see cref="ProgressEvent"/>s come.</summary>
    public virtual Task<T> WhileWaitingAsync<T>(Func<Task<T>> wait) => wait();
}
