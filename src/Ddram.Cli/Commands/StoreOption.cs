using System.CommandLine;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Commands;

/// <summary>The flag <c>--store</c>, which takes any kind of store.</summary>
internal sealed class StoreOption : Option<string>
{
    public StoreOption(string description)
        : base("--store")
    {
        Description = description;
        HelpName = "STORE";
    }

    /// <summary>Null if the flag is left out.</summary>
    public StoreLocation? Location(ParseResult parsed) =>
        parsed.GetValue(this) is { } text ? StoreKind.Choose(Name, text, HostSetup.ReadSettings()) : null;
}
