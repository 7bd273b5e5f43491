using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Ddram.Jobs.JobFiles;

/// <summary>
/// Reads YAML or JSON into nodes. Unlike the library's own tree, it bounds nesting and aliases, and keeps a key that is
/// given twice.
/// </summary>
/// <param name="subject">What the file holds, for messages.</param>
/// <param name="requiredKeys">What to ask for if it is empty.</param>
internal sealed class YamlReader(string text, string subject = "job", string requiredKeys = "'model' and 'seeds'")
{
    // Text copied from a web page may have a no-break space after a colon.
    private readonly Parser _parser = new(new StringReader(text.Replace(":\u00A0", ": ", StringComparison.Ordinal)));
    private readonly Dictionary<AnchorName, YamlNode> _anchors = [];
    private long _values;

    public YamlNode Read()
    {
        try
        {
            _parser.Consume<StreamStart>();
            var documents = new List<YamlNode>();
            while (documents.Count < 2 && _parser.TryConsume<DocumentStart>(out _))
            {
                var document = ReadNode(depth: 0);
                if (document is not YamlScalar { Text: null })
                {
                    documents.Add(document);
                }

                _parser.Consume<DocumentEnd>();
            }

            return documents switch
            {
                [var only] => only,
                [] => throw new InputException($"it is empty. A {subject} needs at least {requiredKeys}."),
                _ => throw documents[1].Error($"a second document starts here. Keep one {subject} in each file."),
            };
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            var (line, cause) = Explain(error);
            throw new InputException($"this is not valid YAML. {cause}", line);
        }
    }

    /// <summary>
    /// The library's own words say little of the usual slips, and its line may lie before or after them.
    /// </summary>
    private (long Line, string Cause) Explain(Exception error)
    {
        var line = (error as YamlException)?.Start.Line ?? _parser.Current?.End.Line ?? 1;
        var rows = text.ReplaceLineEndings("\n").Split('\n');
        if (error.Message.Contains(" tab ", StringComparison.Ordinal) && FindLine(rows, "\t", from: line) is { } tab)
        {
            return (tab, "Indent with spaces, not tabs.");
        }

        if (FindLine(rows, "```") is { } fence)
        {
            return (fence, "Remove the ``` lines, which belong to Markdown.");
        }

        if (FindLine(rows, "//") is { } comment)
        {
            return (comment, "A comment starts with #, not //.");
        }

        return (line, (error as YamlException)?.Message ?? "Look for a bracket or quote that is not closed.");
    }

    /// <summary>The first line that starts in this way after its spaces. Lines count from 1.</summary>
    private static int? FindLine(string[] rows, string start, long from = 1)
    {
        var first = (int)Math.Min(from - 1, rows.Length);
        var index = Array.FindIndex(rows, first, row => row.TrimStart(' ').StartsWith(start, StringComparison.Ordinal));
        return index < 0 ? null : index + 1;
    }

    private YamlNode ReadNode(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            var anchored = _anchors.GetValueOrDefault(alias.Value)
                ?? throw new InputException(
                    $"*{alias.Value} has no anchor before it. Put a pattern of files in quotes.",
                    alias.Start.Line
                );
            Count(anchored.Size, alias.Start.Line);
            return anchored;
        }

        var start = _parser.Consume<NodeEvent>();
        var line = start.Start.Line;
        if (depth > Limits.YamlDepth)
        {
            throw new InputException($"this is nested more than {Limits.YamlDepth} deep.", line);
        }

        YamlNode node = start switch
        {
            Scalar { Style: ScalarStyle.Plain, Value: "~" or "null" or "Null" or "NULL" } => new YamlScalar(line, null),
            Scalar scalar => YamlScalar.Trimmed(line, scalar.Value),
            SequenceStart => new YamlList(line, ReadUntil<SequenceEnd>(depth)),
            _ => ToMap(line, ReadUntil<MappingEnd>(depth)),
        };
        Count(node is YamlScalar ? node.Size : 1, line);
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = node;
        }

        return node;
    }

    private List<YamlNode> ReadUntil<TEnd>(int depth)
        where TEnd : ParsingEvent
    {
        var nodes = new List<YamlNode>();
        while (!_parser.TryConsume<TEnd>(out _))
        {
            nodes.Add(ReadNode(depth + 1));
        }

        return nodes;
    }

    // This keeps one total for the file. A merge drops repeated keys, so a small result can take much work.
    private void Count(long values, long line)
    {
        _values += values;
        if (_values > Limits.YamlNodes)
        {
            throw new InputException(
                $"with its aliases expanded, the file holds more than {Limits.YamlNodes:N0} values.",
                line
            );
        }
    }

    private static YamlMap ToMap(long line, List<YamlNode> nodes)
    {
        // The library lets this through, and gives a value with no key.
        if (nodes.Count % 2 != 0)
        {
            throw new InputException(
                "the map that starts here is not valid YAML. Look for a colon with no key before it.",
                line
            );
        }

        var entries = nodes
            .Chunk(2)
            .Select(pair =>
                (Key: pair[0] as YamlScalar ?? throw pair[0].Error("a key must be a plain word."), Value: pair[1])
            )
            .ToList();

        // "<<: *anchor" brings in the keys that the map does not set itself.
        var own = entries.FindAll(entry => entry.Key.Text != "<<");
        var merged = entries
            .Where(entry => entry.Key.Text == "<<")
            .SelectMany(entry => entry.Value.Items)
            .SelectMany(node => (node as YamlMap ?? throw node.Error("'<<' takes a map.")).Entries);
        var ownKeys = own.Select(entry => Spelling.Fold(entry.Key.Text));
        var inherited = merged.ExceptBy(ownKeys, entry => Spelling.Fold(entry.Key.Text));
        return new YamlMap(line, [.. inherited, .. own]);
    }
}
