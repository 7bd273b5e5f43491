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

internal static class ServeCommand
{
    public static Command Create()
    {
        var store = new StoreOption(
            "The folder or blob container for jobs and chunks. The default is ConnectionStrings__Store, or ddram-store."
        );
        var urls = new Option<string>("--urls")
        {
            Description =
                $"Where to listen. The default is ASPNETCORE_URLS, or {CoordinatorSetup.DefaultUrl}. "
                + "Beyond loopback, set Ddram__Token.",
            HelpName = "URL",
        };
        var command = new Command(
            "serve",
            "Runs a coordinator, its web page and one worker in this process, until Ctrl-C."
        )
        {
            store,
            urls,
        };
        var devices = new DeviceOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                // The host would refuse a bad store too, but in the name of its variable.
                _ = store.Location(parsed);
                (string Key, object? Value)[] given =
                [
                    ("ConnectionStrings:Store", parsed.GetValue(store)),
                    ("urls", parsed.GetValue(urls)),
                    ("Ddram:Batch", devices.Batch(parsed)),
                ];
                string[] settings =
                [
                    .. given
                        .Where(setting => setting.Value is not null)
                        .Select(setting => $"{setting.Key}={setting.Value}"),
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
                    .AddWorker(devices.Devices(parsed, host.Device));
                await using var app = builder.BuildCoordinator(host);
                await app.StartAsync(cancellation);
                UserMessages.Note(
                    $"Serving at {string.Join(", ", app.Urls)}, where a browser shows the jobs. "
                        + "Ctrl-C stops it, and its jobs go on at the next start."
                );
                await app.WaitForShutdownAsync(cancellation);
                return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Failed;
            }
        );
        return command;
    }
}
