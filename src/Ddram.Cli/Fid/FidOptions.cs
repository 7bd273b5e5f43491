using System.CommandLine;
using Ddram.Cli.Commands;
using Ddram.Jobs;

namespace Ddram.Cli.Fid;

/// <summary>The flags that both <c>fid</c> commands take: how images become features, and where.</summary>
internal sealed class FidOptions
{
    public const string DefaultExtractor = "inception";

    private readonly Option<string> _to = new("--to")
    {
        Description = "Upload the files to this coordinator, and let its workers compute. DDRAM_TOKEN holds its token.",
        HelpName = "URL",
    };

    public FidOptions(Command command)
    {
        foreach (var option in new Option[] { Extractor, Crop, Resize, Range, _to })
        {
            command.Add(option);
        }

        Devices = new DeviceOptions(command);
    }

    public Option<string> Extractor { get; } =
        new("--extractor")
        {
            Description =
                "inception, dinov2, builtin:fashion, identity (the pixels themselves), a path or a URL. "
                + $"The default is {DefaultExtractor}.",
            HelpName = "E",
        };

    public Option<int?> Crop { get; } =
        new("--crop")
        {
            Description = "First bring every image to N x N, with the resizing and centre crop of ADM and DiT.",
            HelpName = "N",
        };

    public Option<string> Resize { get; } =
        new("--resize")
        {
            Description =
                "How Inception resizes: tensorflow (the default) as ADM, EDM and torch-fidelity do, "
                + "pytorch as pytorch-fid does, clean as clean-fid does, or torchmetrics.",
            HelpName = "tensorflow|pytorch|clean|torchmetrics",
        };

    public Option<string> Range { get; } =
        new("--range")
        {
            Description = "The values of black and white in floats or 16-bit images, such as -1,1 or 0,4095.",
            HelpName = "LOW,HIGH",
        };

    public DeviceOptions Devices { get; }

    /// <summary>
    /// Null if the command computes here. DDRAM_URL does not count, since no data set may be uploaded unasked.
    /// </summary>
    public string? Coordinator(ParseResult parsed)
    {
        var url = parsed.GetValue(_to);
        if (url is not null && Devices.AreGiven(parsed))
        {
            throw new InputException("With --to, the coordinator's workers compute. Leave out --device and --batch.");
        }

        return url;
    }
}
