using System.CommandLine;
using Ddram.Cli.Commands;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Generate;

/// <summary>
/// <c>ddram generate</c>: runs the job that EDM's or EDM2's flags describe, and saves only its pictures.
/// </summary>
internal sealed class GenerateCommand : Command
{
    private readonly Option<string> _outdir = new("--outdir")
    {
        Description = "The folder for the pictures.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<bool> _subdirs = new("--subdirs")
    {
        Description = "Put each thousand seeds in a folder of their own.",
    };

    private readonly ModelOptions _model;
    private readonly DeviceOptions _devices;

    public GenerateCommand()
        : base(
            "generate",
            "Makes pictures with the flags of EDM's generate.py or EDM2's generate_images.py. Run again, it resumes. "
                + "A seed's picture differs from EDM's, because the noise does."
        )
    {
        Add(_outdir);
        Add(_subdirs);
        GenerateFlags.AddTo(this);
        _model = new ModelOptions(this);
        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var job = new GenerateFlags(parsed).ToJob(_model.Read(parsed));
        var resolved = await job.ResolveAsync(new FilesInPlace(job, new BorrowedFiles(), cancellation));

        // Pictures of one series may share a folder, whatever their seeds.
        var subdirs = parsed.GetValue(_subdirs);
        var owner = Json.Hash(new { resolved.Runs[0].Series, Subdirs = subdirs }, digits: 16);
        var folder = new PictureFolder(parsed.GetRequiredValue(_outdir), owner, subdirs);
        folder.Prepare();

        var devices = _devices.Devices(parsed);
        await using var host = await LocalHost.StartAsync(
            folder.DefaultStore,
            devices,
            _devices.Batch(parsed),
            cancellation
        );
        var status = await JobWorkflow.SubmitAsync(host, job, cancellation);
        return await JobWorkflow.FinishAsync(host, status.Id, folder, cancellation);
    }
}
