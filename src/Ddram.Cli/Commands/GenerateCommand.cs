using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Shared;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Commands;

/// <summary>The flags of EDM's generate.py, as a thin way to write a job. The job's own reader checks the values.</summary>
internal static class GenerateCommand
{
    private static readonly (string Flag, string Hint, string Help)[] Flags =
    [
        ("--seeds", "LIST", "Ranges and single seeds, as in 1,2,5-10. The default is 0-63."),
        ("--class", "N", "A conditional model's class. By default each seed draws its own."),
        ("--steps", "N", "The number of steps. The default is 18."),
        ("--sigma_min", "X", "The lowest noise level. The default depends on --disc."),
        ("--sigma_max", "X", "The highest noise level. The default depends on --disc."),
        ("--rho", "X", "The exponent of --disc edm. The default is 7."),
        ("--S_churn", "X", "The amount of churn. The default is 0."),
        ("--S_min", "X", "The lowest level with churn. The default is 0."),
        ("--S_max", "X", "The highest level with churn. The default is inf."),
        ("--S_noise", "X", "A factor on the churn's noise. The default is 1."),
        (
            "--solver",
            "heun|euler|midpoint",
            "midpoint is rmd, and any solver of a job file works too. The default is heun, as in EDM."
        ),
        ("--disc", "edm|vp|ve|iddpm", "The spacing of the levels: a job's schedule. The default is edm."),
        ("--schedule", "linear|vp|ve", "σ(t). With --scaling it names a job's process. The default is linear."),
        (
            "--scaling",
            "none|vp",
            "The signal's scale. vp goes with --schedule vp, and only with that. The default is none."
        ),
    ];

    public static Command Create()
    {
        var network = new Option<string>("--network")
        {
            Description = "The model: a path, a URL or builtin:fashion.",
            HelpName = "F",
            Required = true,
        };
        var outdir = new Option<string>("--outdir")
        {
            Description = "The folder for the pictures.",
            HelpName = "DIR",
            Required = true,
        };
        var subdirs = new Option<bool>("--subdirs")
        {
            Description = "Put each thousand seeds in a folder of their own.",
        };
        var command = new Command(
            "generate",
            "Makes pictures with the flags of EDM's generate.py. Run again, it resumes. A seed's picture differs from EDM's, because the noise does."
        )
        {
            network,
            outdir,
            subdirs,
        };
        foreach (var (flag, hint, help) in Flags)
        {
            command.Add(new Option<string>(flag) { Description = help, HelpName = hint });
        }

        var devices = new DeviceOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var model = UserFile.Of("model", parsed.GetRequiredValue(network));
                string? Flag(string name) => parsed.GetValue<string>(name);
                var keys = new
                {
                    Model = model.Source.Text,
                    Seeds = Flag("--seeds") ?? "0-63",
                    Class = Flag("--class"),
                    Sampler = Sampler(Flag),
                    Save = "png",
                };
                var job = ClientJob.OfFlags("generate", keys, [model]);
                var series = (await job.ResolveAsync(new FilesInPlace(job, new BorrowedFiles(), cancellation)))
                    .Runs[0]
                    .Series;
                var folder = new PictureFolder(
                    parsed.GetRequiredValue(outdir),
                    Json.Hash(new { series, Subdirs = parsed.GetValue(subdirs) }, 16),
                    parsed.GetValue(subdirs)
                );
                folder.Prepare();
                await using var host = await LocalHost.StartAsync(
                    folder.DefaultStore,
                    devices.Device(parsed),
                    devices.Batch(parsed),
                    cancellation
                );
                return await JobWorkflow.FinishAsync(
                    host,
                    (await JobWorkflow.SubmitAsync(host, job, cancellation)).Id,
                    folder,
                    cancellation
                );
            }
        );
        return command;
    }

    private static object Sampler(Func<string, string?> flag) =>
        new
        {
            Solver = flag("--solver") switch
            {
                null => "heun",
                "midpoint" => "rmd",
                var other => other,
            },
            Process = (flag("--schedule") ?? "linear", flag("--scaling") ?? "none") switch
            {
                ("linear", "none") => "edm",
                ("ve", "none") => "ve",
                ("vp", "vp") => "vp",
                var (schedule, scaling) => throw new InputException(
                    $"--schedule {schedule} with --scaling {scaling} is not supported. Use linear or ve with none, or vp with vp."
                ),
            },
            Schedule = flag("--disc") ?? "edm",
            Steps = flag("--steps"),
            SigmaMin = flag("--sigma_min"),
            SigmaMax = flag("--sigma_max"),
            Rho = flag("--rho"),
            Churn = new
            {
                Amount = flag("--S_churn"),
                Min = flag("--S_min"),
                Max = flag("--S_max"),
                Noise = flag("--S_noise"),
            },
        };
}
