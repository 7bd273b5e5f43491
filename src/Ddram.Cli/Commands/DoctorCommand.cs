using System.CommandLine;
using System.Runtime.InteropServices;
using Ddram.Cli.Doctor;
using Ddram.Cli.Terminal;
using Ddram.Models.Extractors;
using Ddram.Shared;
using Ddram.Shared.Hosting;

namespace Ddram.Cli.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = new Command("doctor", "Says which devices, weights and services can be used here, and why not.");
        var coordinator = new CoordinatorOptions(command, orStore: false);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var demanded = HostSetup.ReadSettings().Device.ToLowerInvariant()
                    is var device
                        and not ("auto" or "cpu")
                    ? device
                    : null;
                Console.WriteLine(
                    $"Ddram {Versions.Product} on {RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"
                );
                var found = await Task.WhenAll([
                    MachineChecks.DeviceAsync("cpu", Health.Broken),
                    MachineChecks.DeviceAsync(demanded ?? "cuda", demanded is null ? Health.Absent : Health.Broken),
                    MachineChecks.CacheAsync(),
                    .. PublishedWeights.All.Select(file => MachineChecks.WeightsAsync(file, cancellation)),
                    ServiceChecks.CoordinatorAsync(
                        () => coordinator.ConnectAsync(parsed, cancellation),
                        coordinator.Named(parsed) is null ? Health.Absent : Health.Broken,
                        cancellation
                    ),
                    ServiceChecks.BrokerAsync(cancellation),
                    ServiceChecks.StoreAsync(cancellation),
                ]);
                TextTable.Print(
                    [
                        .. found.Select(one =>
                            new[]
                            {
                                one.Subject,
                                one.Health switch
                                {
                                    Health.Ok => "ok",
                                    Health.Absent => "no",
                                    _ => "FAILED",
                                },
                                one.Detail,
                            }
                        ),
                    ],
                    textColumns: 3
                );
                return Array.Exists(found, one => one.Health == Health.Broken) ? ExitCode.Failed : ExitCode.Success;
            }
        );
        return command;
    }
}
