using System.CommandLine;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Worker.Compute;

namespace Ddram.Cli.Commands;

/// <summary>The flags of every command that computes here.</summary>
internal sealed class DeviceOptions
{
    private readonly Option<string> _device = new("--device")
    {
        Description = "Where to compute. auto, the default, takes every CUDA GPU, or else the CPU. cuda:0,2 takes two.",
        HelpName = string.Join("|", DeviceKind.Choices),
    };
    private readonly Option<int?> _batch = new("--batch")
    {
        Description = "The most samples in one call of a network. The default suits the device.",
        HelpName = "N",
    };

    public DeviceOptions(Command command)
    {
        command.Add(_device);
        command.Add(_batch);
    }

    public bool AreGiven(ParseResult parsed) =>
        parsed.GetValue(_device) is not null || parsed.GetValue(_batch) is not null;

    /// <param name="otherwise">The choice where the flag is not given.</param>
    public ChosenDevices Devices(ParseResult parsed, string otherwise = DeviceChoice.Auto)
    {
        var devices = new ChosenDevices(
            DeviceChoice.Resolve(parsed.GetValue(_device) ?? otherwise, UserMessages.Note),
            UserMessages.Note
        );
        if (devices.All is not [CpuDevice])
        {
            UserMessages.Note($"Computing on {devices.Names}.");
        }

        return devices;
    }

    /// <summary>For a command that cannot share its work. Of all the GPUs in sight, it takes the first.</summary>
    public Device OneDevice(ParseResult parsed)
    {
        var text = parsed.GetValue(_device) ?? DeviceChoice.Auto;
        if (text.Contains(','))
        {
            throw new InputException($"This command runs on one device, and --device {text} names several.");
        }

        return DeviceChoice.Resolve(text, UserMessages.Note)[0];
    }

    public int? Batch(ParseResult parsed) =>
        parsed.GetValue(_batch) is var batch && batch is null or > 0
            ? batch
            : throw new InputException("--batch must be at least 1.");
}
