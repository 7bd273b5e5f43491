using Ddram.Shared.Hosting;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker;

internal static partial class Program
{
    private static Task<int> Main(string[] args) =>
        HostSetup.RunAsync(() =>
        {
            var (builder, settings) = HostSetup.Create(
                "ddram-worker",
                "http://127.0.0.1:5081",
                args,
                WorkerSetup.AddConsumers
            );

            // Devices are chosen before the host starts, so that a worker without its GPUs takes no chunk.
            List<string> notes = [];
            var devices = new ChosenDevices(DeviceChoice.Resolve(settings.Device, notes.Add));
            builder.Services.AddWorker(devices);
            if (settings.PodUrl is { } pod)
            {
                builder.Services.AddHostedService(services =>
                    ActivatorUtilities.CreateInstance<PodDeletionCost>(
                        services,
                        pod,
                        PodDeletionCost.UsualAccountFolder
                    )
                );
            }

            var app = builder.Build();
            notes.ForEach(note => LogNote(app.Logger, note));
            LogDevices(app.Logger, devices.Names);
            return app.MapDefaults();
        });

    [LoggerMessage(LogLevel.Information, "Computing on {Devices}")]
    private static partial void LogDevices(ILogger logger, string devices);

    [LoggerMessage(LogLevel.Information, "{Note}")]
    private static partial void LogNote(ILogger logger, string note);
}
