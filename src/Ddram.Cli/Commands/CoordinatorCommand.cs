using System.CommandLine;
using Ddram.Coordinator;

namespace Ddram.Cli.Commands;

/// <summary>A command that asks something of a coordinator, or of a store as its coordinator would.</summary>
internal abstract class CoordinatorCommand : Command
{
    private readonly CoordinatorOptions _coordinator;

    protected CoordinatorCommand(string name, string description)
        : base(name, description)
    {
        _coordinator = new CoordinatorOptions(this, orStore: true);
        SetAction(RunAsync);
    }

    protected abstract Task AskAsync(ParseResult parsed, ICoordinator coordinator, CancellationToken cancellation);

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var connection = await _coordinator.ConnectAsync(parsed, cancellation);
        await AskAsync(parsed, connection.Coordinator, cancellation);
    }
}
