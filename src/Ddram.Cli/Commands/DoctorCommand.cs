using System.CommandLine;
using System.Runtime.InteropServices;
using Ddram.Cli.Doctor;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Models.Extractors;
using Ddram.Shared.Hosting;

namespace Ddram.Cli.Commands;

internal sealed class DoctorCommand : Command
{
    private readonly CoordinatorOptions _coordinator;

    public DoctorCommand()
        : base("doctor", "Says which devices, weights and services can be used here, and why not.")
    {
        _coordinator = new CoordinatorOptions(this, orStore: false);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        // A missing GPU or coordinator is a failure only if the user has asked for one.
        var device = HostSetup.ReadSettings().Device.ToLowerInvariant();
        var wantsGpu = device is not ("auto" or "cpu");
        string[] gpus = wantsGpu ? [device] : ["cuda", "webgpu"];
        var wantsCoordinator = _coordinator.Named(parsed) is not null;

        var system = $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}";
        Console.WriteLine($"Ddram {Versions.Product} on {system}");
        var diagnoses = await Task.WhenAll([
            MachineChecks.DeviceAsync("cpu", Health.Broken),
            .. gpus.Select(gpu => MachineChecks.DeviceAsync(gpu, wantsGpu ? Health.Broken : Health.Absent)),
            MachineChecks.CacheAsync(),
            .. PublishedWeights.All.Select(file => MachineChecks.WeightsAsync(file, cancellation)),
            ServiceChecks.CoordinatorAsync(
                () => _coordinator.ConnectAsync(parsed, cancellation),
                wantsCoordinator ? Health.Broken : Health.Absent,
                cancellation
            ),
            ServiceChecks.BrokerAsync(cancellation),
            ServiceChecks.StoreAsync(cancellation),
        ]);
        TextTable.Print([.. diagnoses.Select(Row)], textColumns: 3);
        return diagnoses.Any(diagnosis => diagnosis.Health == Health.Broken) ? ExitCode.Failed : ExitCode.Success;
    }

    private static string[] Row(Diagnosis diagnosis)
    {
        var mark = diagnosis.Health switch
        {
            Health.Ok => "ok",
            Health.Absent => "no",
            _ => "FAILED",
        };
        return [diagnosis.Subject, mark, diagnosis.Detail];
    }
}
