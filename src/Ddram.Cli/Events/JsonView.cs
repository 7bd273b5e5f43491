using System.Text.Json;
using System.Text.Json.Nodes;
using Ddram.Jobs;

namespace Ddram.Cli.Events;

/// <summary>For programs: one JSON object a line.</summary>
internal sealed class JsonView(Action<string> writeLine) : EventView
{
    private static readonly JsonSerializerOptions OneLine = new(Json.Readable) { WriteIndented = false };

    // These hold sentences, which may quote an address.
    private static readonly string[] TextKeys = ["message", "problem", "error", "trouble"];

    private string? _lastProgress;

    public override void Show(CommandEvent happening)
    {
        var json = JsonSerializer.SerializeToNode(happening, OneLine) ?? new JsonObject();
        foreach (var key in TextKeys.Where(key => json[key] is not null))
        {
            json[key] = Addresses.WithoutSecrets($"{json[key]}");
        }

        var line = json.ToJsonString(OneLine);
        if (happening is ProgressEvent)
        {
            if (line == _lastProgress)
            {
                return;
            }

            _lastProgress = line;
        }

        writeLine(line);
    }
}
