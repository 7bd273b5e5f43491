using System.CommandLine;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;

namespace Ddram.Cli.Commands;

internal sealed class DownloadCommand : Command
{
    private readonly JobIdArgument _id = new();

    private readonly Option<string> _output = new("--out")
    {
        Description = "The folder for the result.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly CoordinatorOptions _coordinator;

    public DownloadCommand()
        : base("download", "Saves a job's result, waiting for the job if it is active.")
    {
        Add(_id);
        Add(_output);
        _coordinator = new CoordinatorOptions(this, orStore: false);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var folder = ResultFolder.Open(parsed.GetRequiredValue(_output));
        await using var connection = await _coordinator.ConnectAsync(
            parsed,
            cancellation,
            scratchFolder: folder.StoreFolder
        );
        return await JobWorkflow.FinishAsync(connection, parsed.GetRequiredValue(_id), folder, cancellation);
    }
}
