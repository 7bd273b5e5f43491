using System.CommandLine;
using Ddram.Cli.Jobs;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Shared.Hosting;
using Ddram.Worker;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Cli.Commands;

internal sealed class ServeCommand : Command
{
    private readonly StoreOption _store = new(
        "The folder or blob container for jobs and chunks. The default is ConnectionStrings__Store, or ddram-store."
    );

    private readonly Option<string> _urls = new("--urls")
    {
        Description =
            $"Where to listen. The default is ASPNETCORE_URLS, or {CoordinatorSetup.DefaultUrl}. "
            + "Beyond loopback, set Ddram__Token.",
        HelpName = "URL",
    };

    private readonly DeviceOptions _devices;

    public ServeCommand()
        : base("serve", "Runs a coordinator, its web page and one worker in this process, until Ctrl-C.")
    {
        Add(_store);
        Add(_urls);
        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        // The host would refuse a bad store too, but in the name of its variable.
        _ = _store.Location(parsed);
        (string Key, object? Value)[] given =
        [
            ("ConnectionStrings:Store", parsed.GetValue(_store)),
            ("urls", parsed.GetValue(_urls)),
            ("Ddram:Batch", _devices.Batch(parsed)),
        ];
        string[] settings =
        [
            .. given.Where(setting => setting.Value is not null).Select(setting => $"{setting.Key}={setting.Value}"),
        ];
        var (builder, host) = HostSetup.Create(
            "ddram-serve",
            CoordinatorSetup.DefaultUrl,
            settings,
            CoordinatorSetup.AddConsumers,
            WorkerSetup.AddConsumers
        );

        // Ctrl-C stops it at once, unless the user has asked for time to finish.
        if (builder.Configuration["Ddram:DrainTimeout"] is null)
        {
            host.DrainTimeout = TimeSpan.Zero;
        }

        builder
            .Logging.AddSimpleConsole(options =>
            {
                options.SingleLine = true;
                options.TimestampFormat = "HH:mm:ss ";
            })
            .AddConsole(options => options.LogToStandardErrorThreshold = LogLevel.Trace);
        builder
            .Services.AddSingleton<IHostLifetime, CommandLifetime>()
            .AddWorker(_devices.Devices(parsed, host.Device));
        await using var app = builder.BuildCoordinator(host);
        await app.StartAsync(cancellation);
        UserMessages.Note(
            $"Serving at {string.Join(", ", app.Urls)}, where a browser shows the jobs. "
                + "Ctrl-C stops it, and its jobs go on at the next start."
        );
        await app.WaitForShutdownAsync(cancellation);
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Failed;
    }
}
