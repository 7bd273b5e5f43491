using System.CommandLine;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Cli.Terminal;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var job = new Argument<string>("job") { Description = "The job file, in YAML or JSON." };
        var output = new Option<string>("--out")
        {
            Description =
                "The folder for the result. With --store it may be left out, and then the scores are only printed.",
            HelpName = "DIR",
        };
        var store = new StoreOption(
            "The folder or blob container for chunks, which jobs may share. The default is inside --out."
        );
        var dryRun = new Option<bool>("--dry-run")
        {
            Description =
                "Check the job, and print its runs, calls and storage, and what is already stored. "
                + "Nothing is sampled.",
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
                var chosen = devices.Devices(parsed);
                var outputPath = parsed.GetValue(output);
                var location = store.Location(parsed);
                if (parsed.GetValue(dryRun))
                {
                    var planned = outputPath is null ? null : ResultFolder.Inspect(outputPath, file, location?.Folder);
                    await DryRun.PrintAsync(file, location ?? planned?.DefaultStore, cancellation);
                    return ExitCode.Success;
                }

                var folder = outputPath is null ? null : ResultFolder.Open(outputPath, file, location?.Folder);
                location ??= folder?.DefaultStore
                    ?? throw new InputException("--out is required: name a folder for the result.");
                await using var host = await LocalHost.StartAsync(location, chosen, batch, cancellation);
                var status = await JobWorkflow.SubmitAsync(host, file, cancellation);
                var exitCode = await JobWorkflow.FinishAsync(host, status.Id, folder, cancellation);

                // With no folder of its own, it is one of several tasks, and its log should show its share.
                if (folder is null && host.OwnWork is { } own)
                {
                    var chunks = Amounts.Count(own.Chunks, "chunk");
                    UserMessages.Note($"This process made {chunks} and scored {Amounts.Count(own.Runs, "run")}.");
                }

                return exitCode;
            }
        );
        return command;
    }
}
