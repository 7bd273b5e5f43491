using System.CommandLine;
using Ddram.Cli.Events;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Cli.Python;
using Ddram.Cli.Terminal;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

internal sealed class RunCommand : Command
{
    private readonly Argument<string> _job = new("job") { Description = "The job file, in YAML or JSON." };

    private readonly Option<string> _output = new("--out")
    {
        Description =
            "The folder for the result. With --store it may be left out, and then the scores are only printed.",
        HelpName = "DIR",
    };

    private readonly StoreOption _store = new(
        "The folder or blob container for chunks, which jobs may share. The default is inside --out."
    );

    private readonly Option<bool> _dryRun = new("--dry-run")
    {
        Description =
            "Check the job, and print its runs, calls and storage, and what is already stored. "
            + "Nothing is sampled.",
    };

    private readonly KeysOption _keys = new();
    private readonly DeviceOptions _devices;

    public RunCommand()
        : base("run", "Runs a job on this machine. Run again, it resumes.")
    {
        Add(_job);
        Add(_keys);
        Add(_output);
        Add(_store);
        Add(_dryRun);
        Add(new EventsOption());
        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var file = ClientJob.Read(parsed.GetRequiredValue(_job), _keys.Read(parsed));
        var batch = _devices.Batch(parsed);
        var chosen = _devices.Devices(parsed);
        var outputPath = parsed.GetValue(_output);
        var location = _store.Location(parsed);
        if (parsed.GetValue(_dryRun))
        {
            var planned = outputPath is null ? null : ResultFolder.Inspect(outputPath, file, location?.Folder);
            await DryRun.TellAsync(file, location ?? planned?.DefaultStore, cancellation);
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
}
