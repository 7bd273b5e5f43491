using System.CommandLine;
using Ddram.Cli.Events;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Cli.Python;

namespace Ddram.Cli.Commands;

internal sealed class SubmitCommand : Command
{
    private readonly Argument<string> _job = new("job") { Description = "The job file, in YAML or JSON." };

    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Wait for the job, through restarts of the coordinator, and exit with its outcome.",
    };

    private readonly Option<string> _output = new("--out")
    {
        Description = "Wait, and save the result in this folder.",
        HelpName = "DIR",
    };

    private readonly EventsOption _json = new();

    private readonly KeysOption _keys = new();
    private readonly CoordinatorOptions _coordinator;

    public SubmitCommand()
        : base("submit", "Sends a job to a coordinator, and prints its id. Sent twice, it is the same job.")
    {
        Add(_job);
        Add(_keys);
        Add(_wait);
        Add(_output);
        Add(_json);
        _coordinator = new CoordinatorOptions(this, orStore: false);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var file = ClientJob.Read(parsed.GetRequiredValue(_job), _keys.Read(parsed));
        var folder = parsed.GetValue(_output) is { } path ? ResultFolder.Open(path, file) : null;
        var waits = parsed.GetValue(_wait) || folder is not null;
        await using var connection = await _coordinator.ConnectAsync(
            parsed,
            cancellation,
            patient: waits,
            folder?.StoreFolder
        );
        var status = await JobWorkflow.SubmitAsync(connection, file, cancellation);
        if (!parsed.GetValue(_json))
        {
            // Scripts take the id from standard output. With --json, the event has it.
            Console.WriteLine(status.Id);
        }

        if (!waits)
        {
            return ExitCode.Success;
        }

        return await JobWorkflow.FinishAsync(connection, status.Id, folder, cancellation);
    }
}
