using System.CommandLine;
using System.Text.Json;
using Ddram.Jobs.JobFiles;

namespace Ddram.Cli.Python;

/// <summary>The keywords of a call of <c>ddram.run</c>, which replace the job file's keys.</summary>
internal sealed class KeysOption : Option<string>
{
    public KeysOption()
        : base("--keys")
    {
        Description = "A file with a JSON object.";
        Hidden = true;
    }

    /// <summary>Null if the flag is left out.</summary>
    public YamlMap? Read(ParseResult parsed)
    {
        if (parsed.GetValue(this) is not { } path)
        {
            return null;
        }

        using var json = JsonDocument.Parse(File.ReadAllBytes(path));
        return (YamlMap)YamlNode.Of(json.RootElement);
    }
}
