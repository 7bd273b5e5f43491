using System.Text.Json;

namespace Ddram.Jobs.JobFiles;

/// <summary>A part of a job file, with the line that it starts on.</summary>
/// <param name="Size">
/// The nodes in it, with aliases expanded. Long text counts as one more for every 16 characters.
/// </param>
internal abstract record YamlNode(long Line, long Size)
{
    /// <summary>The line of a value that comes from a flag.</summary>
    public const long NoLine = 0;

    /// <summary>For a job that a command makes from its flags. Text is trimmed as that of a file is.</summary>
    public static YamlNode Of(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => new YamlMap(
                NoLine,
                [.. value.EnumerateObject().Select(key => (new YamlScalar(NoLine, key.Name), Of(key.Value)))]
            ),
            JsonValueKind.Array => new YamlList(NoLine, [.. value.EnumerateArray().Select(Of)]),
            JsonValueKind.String => YamlScalar.Trimmed(NoLine, value.GetString()),
            JsonValueKind.Null => new YamlScalar(NoLine, Text: null),
            _ => new YamlScalar(NoLine, value.GetRawText()),
        };

    /// <summary>A text that reads as this node does, but for its lines.</summary>
    public string ToJson() =>
        this switch
        {
            YamlMap map =>
                $"{{{string.Join(", ", map.Entries.Select(entry => $"{entry.Key.ToJson()}: {entry.Value.ToJson()}"))}}}",
            YamlList list => $"[{string.Join(", ", list.Nodes.Select(node => node.ToJson()))}]",
            _ => JsonSerializer.Serialize(((YamlScalar)this).Text),
        };

    /// <summary>A mistake on this line, which may be <see cref="NoLine"/>.</summary>
    public static InputException Error(long line, string problem, string? key) =>
        new(problem, line == NoLine ? null : line) { Key = key };

    public InputException Error(string problem, string? key = null) => Error(Line, problem, key);

    /// <summary>A list's items, or the node itself: wherever a list may stand, so may one value.</summary>
    public IReadOnlyList<YamlNode> Items => this is YamlList list ? list.Nodes : [this];
}

/// <param name="Text">Null where the value is left empty.</param>
internal sealed record YamlScalar(long Line, string? Text) : YamlNode(Line, 1 + ((Text?.Length ?? 0) / 16))
{
    public static YamlScalar Trimmed(long line, string? text) =>
        new(line, string.IsNullOrWhiteSpace(text) ? null : text.Trim());
}

internal sealed record YamlList(long Line, IReadOnlyList<YamlNode> Nodes)
    : YamlNode(Line, 1 + Nodes.Sum(node => node.Size));

internal sealed record YamlMap(long Line, IReadOnlyList<(YamlScalar Key, YamlNode Value)> Entries)
    : YamlNode(Line, 1 + Entries.Sum(entry => entry.Key.Size + entry.Value.Size))
{
    /// <summary>These entries, and those of another map that they do not replace.</summary>
    public YamlMap Over(YamlMap other)
    {
        var given = Entries.Select(entry => Spelling.Fold(entry.Key.Text)).ToHashSet();
        var kept = other.Entries.Where(entry => !given.Contains(Spelling.Fold(entry.Key.Text)));
        return new YamlMap(other.Line, [.. kept, .. Entries]);
    }
}
