using Ddram.Shared.Hosting;

namespace Ddram.Coordinator;

internal static class Program
{
    private static Task<int> Main(string[] args) =>
        HostSetup.RunAsync(() =>
        {
            var (builder, settings) = HostSetup.Create(
                "ddram-coordinator",
                CoordinatorSetup.DefaultUrl,
                args,
                CoordinatorSetup.AddConsumers
            );
            return builder.BuildCoordinator(settings);
        });
}
