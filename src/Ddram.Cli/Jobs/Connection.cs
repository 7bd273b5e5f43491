using Ddram.Coordinator;
using Ddram.Shared.Storage;
using Ddram.Worker;

namespace Ddram.Cli.Jobs;

/// <summary>A coordinator for the length of one command.</summary>
internal sealed record Connection(ICoordinator Coordinator, Func<Task> CloseAsync) : IAsyncDisposable
{
    /// <summary>Where the files go that are lent to the worker. Null unless the hosts run in this process.</summary>
    public BorrowedFiles? Borrowed { get; init; }

    public bool IsLocal => Borrowed is not null;

    public async ValueTask DisposeAsync() => await CloseAsync();

    /// <summary>Null unless this process has a worker.</summary>
    public OwnWork? OwnWork { get; init; }
}
