namespace Ddram.Jobs.JobFiles;

/// <summary>A map whose keys are known and given once. A key with an empty value counts as not given.</summary>
internal sealed class Section
{
    // By this key a JSON file tells an editor of its schema.
    private const string EditorsKey = "$schema";

    private readonly YamlNode _node;
    private readonly string _title;

    /// <param name="title">What to call the map in a message.</param>
    public Section(YamlNode node, string title, IReadOnlyCollection<string> known)
    {
        _node = node;
        _title = title;
        var entries = node switch
        {
            YamlMap map => map.Entries,
            YamlScalar { Text: null } => [],
            _ => throw node.Error(
                $"{title} must be a map of 'key: value' lines, with the keys {string.Join(", ", known)}."
            ),
        };
        var lines = new Dictionary<string, long>();
        foreach (var (written, value) in entries.Where(entry => entry.Key.Text != EditorsKey))
        {
            var key = Spelling.Match(written.Text, known)
                ?? throw written.Error(Unknown(written.Text ?? "", known), written.Text);
            if (!lines.TryAdd(key, written.Line))
            {
                throw written.Error($"'{key}' is given twice, here and on line {lines[key]}. Keep one.", key);
            }

            if (value is not YamlScalar { Text: null })
            {
                Fields.Add(new Field(key, value));
            }
        }
    }

    /// <summary>In the order written.</summary>
    public List<Field> Fields { get; } = [];

    public Field? this[string key] => Fields.Find(entry => entry.Key == key);

    public Field Require(string key, string example) =>
        this[key] ?? throw _node.Error($"{_title} needs '{key}', as in '{key}: {example}'.", key);

    private string Unknown(string key, IReadOnlyCollection<string> known) =>
        key switch
        {
            [>= '0' and <= '9', ..] => $"'{key}' follows a comma, so it reads as a key. "
                + "Write a decimal with a point, and a list in [brackets].",
            _ when key.Contains(':', StringComparison.Ordinal) => $"'{key}' needs a space after the colon.",
            _ when known.Contains("sampler") && Spelling.Match(key, SamplerSweep.Keys) is not null =>
                $"'{key}' is a key of a sampler. Indent it under 'sampler:'.",
            _ when known.Contains("model") && Spelling.Match(key, ModelKeys.Keys) is not null =>
                $"'{key}' is a key of a model. Indent it under 'model:', where 'network' names the model's file.",
            _ => $"'{key}' is not a key of {_title}. The nearest is '{Spelling.Nearest(key, known)}', "
                + $"and the keys are: {string.Join(", ", known)}.",
        };
}
