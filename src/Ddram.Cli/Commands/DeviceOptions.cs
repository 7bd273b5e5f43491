using System.CommandLine;
using Ddram.Cli.Terminal;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Shared;
using Ddram.Worker.Compute;

namespace Ddram.Cli.Commands;

/// <summary>The flags of every command that computes here.</summary>
internal sealed class DeviceOptions
{
    private readonly Option<string> _device = new("--device")
    {
        Description = "Where to compute. auto, the default, takes CUDA if it can.",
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
    public Device Device(ParseResult parsed, string otherwise = "auto") =>
        DeviceChoice.Resolve(parsed.GetValue(_device) ?? otherwise, cause =>
            UserMessages.Note($"Using the CPU, not CUDA: {cause}")
        );

    public int? Batch(ParseResult parsed) =>
        parsed.GetValue(_batch) is var batch && batch is null or > 0
            ? batch
            : throw new InputException("--batch must be at least 1.");
}
