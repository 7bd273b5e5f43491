namespace Ddram.Jobs.JobFiles;

/// <summary>A part of a job file, with the line that it starts on.</summary>
/// <param name="Size">
/// The nodes in it, with aliases expanded. Long text counts as one more for every 16 characters.
/// </param>
internal abstract record YamlNode(long Line, long Size)
{
    public InputException Error(string problem) => new($"line {Line}: {problem}");

    /// <summary>A list's items, or the node itself: wherever a list may stand, so may one value.</summary>
    public IReadOnlyList<YamlNode> Items => this is YamlList list ? list.Nodes : [this];
}

/// <param name="Text">Null where the value is left empty.</param>
internal sealed record YamlScalar(long Line, string? Text) : YamlNode(Line, 1 + ((Text?.Length ?? 0) / 16));

internal sealed record YamlList(long Line, IReadOnlyList<YamlNode> Nodes)
    : YamlNode(Line, 1 + Nodes.Sum(node => node.Size));

internal sealed record YamlMap(long Line, IReadOnlyList<(YamlScalar Key, YamlNode Value)> Entries)
    : YamlNode(Line, 1 + Entries.Sum(entry => entry.Key.Size + entry.Value.Size));
