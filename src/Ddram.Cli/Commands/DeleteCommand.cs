using System.CommandLine;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;

namespace Ddram.Cli.Commands;

internal sealed class DeleteCommand : CoordinatorCommand
{
    private readonly JobIdArgument _id = new();

    public DeleteCommand()
        : base("delete", "Forgets a job. 'ddram gc' then frees its chunks.") => Add(_id);

    protected override async Task AskAsync(ParseResult parsed, ICoordinator coordinator, CancellationToken cancellation)
    {
        await coordinator.DeleteAsync(parsed.GetRequiredValue(_id), cancellation);
        UserMessages.Note("The job is forgotten. 'ddram gc' frees the chunks that no other job uses.");
    }
}
