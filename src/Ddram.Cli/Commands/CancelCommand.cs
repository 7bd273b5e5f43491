using System.CommandLine;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Shared.Records;

namespace Ddram.Cli.Commands;

internal sealed class CancelCommand : CoordinatorCommand
{
    private readonly JobIdArgument _id = new();

    public CancelCommand()
        : base("cancel", "Stops a job. Sent again, it resumes.") => Add(_id);

    protected override async Task AskAsync(ParseResult parsed, ICoordinator coordinator, CancellationToken cancellation)
    {
        var status = await coordinator.CancelAsync(parsed.GetRequiredValue(_id), cancellation);
        UserMessages.Note(
            status.State == JobPhase.Cancelled
                ? $"{status.Name} is cancelled. Its finished chunks are kept."
                : $"{status.Name} had already ended."
        );
    }
}
