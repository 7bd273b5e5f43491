using Ddram.Shared.Hosting;
using Ddram.Worker.Compute;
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

            // The device is chosen before the host starts, so that a worker without the GPU that it was promised takes no chunk.
            var fallback = "";
            var device = DeviceChoice.Resolve(settings.Device, cause => fallback = $", not CUDA: {cause}");
            builder.Services.AddWorker(device);
            var app = builder.Build();
            LogDevice(app.Logger, device.Name, fallback);
            return app.MapDefaults();
        });

    [LoggerMessage(LogLevel.Information, "Computing on {Device}{Fallback}")]
    private static partial void LogDevice(ILogger logger, string device, string fallback);
}
