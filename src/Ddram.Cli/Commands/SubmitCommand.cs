using System.CommandLine;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;

namespace Ddram.Cli.Commands;

internal static class SubmitCommand
{
    public static Command Create()
    {
        var job = new Argument<string>("job") { Description = "The job file, in YAML or JSON." };
        var wait = new Option<bool>("--wait")
        {
            Description = "Wait for the job, through restarts of the coordinator, and exit with its outcome.",
        };
        var output = new Option<string>("--out")
        {
            Description = "Wait, and save the result in this folder.",
            HelpName = "DIR",
        };
        var command = new Command(
            "submit",
            "Sends a job to a coordinator, and prints its id. Sent twice, it is the same job."
        )
        {
            job,
            wait,
            output,
        };
        var coordinator = new CoordinatorOptions(command, orStore: false);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var file = ClientJob.Read(parsed.GetRequiredValue(job));
                var folder = parsed.GetValue(output) is { } path ? ResultFolder.Open(path, file) : null;
                var waits = parsed.GetValue(wait) || folder is not null;
                await using var connection = await coordinator.ConnectAsync(
                    parsed,
                    cancellation,
                    patient: waits,
                    folder?.StoreFolder
                );
                var status = await JobWorkflow.SubmitAsync(connection, file, cancellation);
                Console.WriteLine(status.Id);
                if (!waits)
                {
                    return ExitCode.Success;
                }

                return await JobWorkflow.FinishAsync(connection, status.Id, folder, cancellation);
            }
        );
        return command;
    }
}
