using System.CommandLine;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Shared;

namespace Ddram.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var job = new Argument<string>("job") { Description = "The job file, in YAML or JSON." };
        var output = new Option<string>("--out")
        {
            Description = "The folder for the result. Only --dry-run does without it.",
            HelpName = "DIR",
        };
        var store = new Option<string>("--store")
        {
            Description = "The folder for chunks, which jobs may share. The default is inside --out.",
            HelpName = "DIR",
        };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description =
                "Check the job, and print its runs, calls and storage, and what is already stored. Nothing is sampled.",
        };
        var command = new Command("run", "Runs a job on this machine. Run again, it resumes.")
        {
            job,
            output,
            store,
            dryRun,
        };
        var devices = new DeviceOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var file = ClientJob.Read(parsed.GetRequiredValue(job));
                var batch = devices.Batch(parsed);
                var device = devices.Device(parsed);
                if (parsed.GetValue(dryRun))
                {
                    var planned = parsed.GetValue(output) is { } path
                        ? ResultFolder.Inspect(path, file, parsed.GetValue(store))
                        : null;
                    await DryRun.PrintAsync(file, parsed.GetValue(store) ?? planned?.DefaultStore, cancellation);
                    return ExitCode.Success;
                }

                var folder = ResultFolder.Open(
                    parsed.GetValue(output)
                        ?? throw new InputException("--out is required: name a folder for the result."),
                    file,
                    parsed.GetValue(store)
                );
                await using var host = await LocalHost.StartAsync(
                    parsed.GetValue(store) ?? folder.DefaultStore,
                    device,
                    batch,
                    cancellation
                );
                return await JobWorkflow.FinishAsync(
                    host,
                    (await JobWorkflow.SubmitAsync(host, file, cancellation)).Id,
                    folder,
                    cancellation
                );
            }
        );
        return command;
    }
}
