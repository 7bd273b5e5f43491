using System.Text.Json;
using System.Text.RegularExpressions;
using Ddram.Formats;

namespace Ddram.Models.Folders;

/// <summary>
/// A JSON file of settings in a model's folder. A key that is absent takes its default. Null is not the same as absent,
/// and is refused unless a method says that it takes it.
/// </summary>
internal sealed partial class JsonConfig
{
    private const int MaxBytes = 16 << 20;
    private const int MaxCount = 1 << 16;

    private readonly JsonElement _root;
    private readonly HashSet<string> _asked = [];

    private JsonConfig(string name, JsonElement root)
    {
        Name = name;
        _root = root;
    }

    /// <summary>Its path in the folder.</summary>
    public string Name { get; }

    /// <summary>The keys whose values are not null.</summary>
    public IEnumerable<string> Keys =>
        _root.EnumerateObject().Where(item => item.Value.ValueKind != JsonValueKind.Null).Select(item => item.Name);

    /// <summary>
    /// Those of <see cref="Keys"/> that nothing has asked for, but for diffusers' own notes, such as its version.
    /// </summary>
    public IEnumerable<string> UnreadKeys =>
        Keys.Where(key => !key.StartsWith('_') && !_asked.Contains(key)).Select(Shortened);

    public static JsonConfig Read(ModelFolder folder, string name)
    {
        using var file = folder.OpenNeeded(name);
        return new JsonConfig(name, ModelFolder.Blame(name, () => Parse(file)));
    }

    /// <param name="name">What messages call the file.</param>
    public static JsonConfig Read(Stream file, string name) => new(name, Parse(file));

    /// <summary>Whether the key is there, and not null.</summary>
    public bool Has(string key) => Find(key) is not null && !IsNull(key);

    public bool IsNull(string key) => Find(key)?.ValueKind == JsonValueKind.Null;

    public bool IsList(string key) => Find(key)?.ValueKind == JsonValueKind.Array;

    public bool Flag(string key, bool absent) =>
        Find(key)?.ValueKind switch
        {
            null => absent,
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => throw Refusal(key, "It must be true or false."),
        };

    public double Number(string key, double absent) => Find(key) is { } value ? AsNumber(key, value) : absent;

    public double Positive(string key, double absent)
    {
        var number = Number(key, absent);
        return number > 0 ? number : throw Refusal(key, "It must be above 0.");
    }

    /// <param name="absent">Null if the key is required.</param>
    public int Count(string key, int? absent = null, int least = 1) =>
        Find(key) is null && absent is { } count ? count : AsCount(key, Required(key), least);

    /// <summary>A count that may be absent or null.</summary>
    public int? OptionalCount(string key) => Has(key) ? Count(key) : null;

    public string Text(string key, string absent) => Find(key) is { } value ? AsText(key, value) : absent;

    /// <summary>Text that must be one of those that are implemented. The first of them is its default.</summary>
    public string Choice(string key, params string[] implemented)
    {
        var choice = Text(key, implemented[0]);
        if (!implemented.Contains(choice))
        {
            throw Unsupported(key, implemented);
        }

        return choice;
    }

    /// <summary>A required list, each of whose items must be implemented.</summary>
    public string[] Choices(string key, params string[] implemented)
    {
        string[] choices = [.. Items(key).Select(item => AsText(key, item))];
        if (choices.Except(implemented).FirstOrDefault() is { } other)
        {
            throw new InvalidDataException(
                $"in '{Name}', '{key}' has {Shortened(other)}. "
                    + $"Ddram implements only {string.Join(" and ", implemented)}."
            );
        }

        return choices;
    }

    public int[] Counts(string key) => [.. Items(key).Select(item => AsCount(key, item, least: 1))];

    public double[] Numbers(string key) => [.. Items(key).Select(item => AsNumber(key, item))];

    /// <summary>Whether the key is a list that starts with text, as a pipeline's parts are.</summary>
    public bool IsListOfText(string key) =>
        IsList(key) && Items(key).FirstOrDefault().ValueKind == JsonValueKind.String;

    /// <summary>The items of a required object whose values are text.</summary>
    public Dictionary<string, string> TextMap(string key)
    {
        if (Required(key) is not { ValueKind: JsonValueKind.Object } value)
        {
            throw Refusal(key, "It must be a map.");
        }

        var map = new Dictionary<string, string>();
        foreach (var item in value.EnumerateObject())
        {
            map[item.Name] = AsText(key, item.Value);
        }

        return map;
    }

    /// <summary>Refuses any value but null for a setting that is not implemented.</summary>
    public void RequireUnset(string key)
    {
        if (Has(key))
        {
            throw Unsupported(key, "null");
        }
    }

    public InvalidDataException Unsupported(string key, params string[] implemented) =>
        Refusal(key, $"Ddram implements only {string.Join(", ", implemented)}.");

    /// <param name="rule">A sentence that says what is allowed.</param>
    public InvalidDataException Refusal(string key, string rule)
    {
        var value = Find(key) is { } found ? Shortened(Spaces().Replace(found.GetRawText(), " ")) : "missing";
        return new InvalidDataException($"in '{Name}', '{key}' is {value}. {rule}");
    }

    private static string Shortened(string text) => text.Length > 100 ? text[..100] + "..." : text;

    private static JsonElement Parse(Stream file)
    {
        if (FileKinds.Of(file) != FileKind.Json)
        {
            throw new InvalidDataException("it is not JSON.");
        }

        if (file.Length > MaxBytes)
        {
            throw new InvalidDataException("it is larger than 16 MB, the limit for a model's settings.");
        }

        // Python writes infinities and NaN as bare words, which JSON lacks. As text they trouble only a key in use.
        var text = TextOrBareNumber()
            .Replace(TextFile.Decode(file.ReadStated(file.Length)), match =>
                match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\""
            );
        try
        {
            var options = new JsonDocumentOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            var root = JsonElement.Parse(text, options);
            CheckText(root);
            return root.ValueKind == JsonValueKind.Object ? root : throw new InvalidDataException("it is not a map.");
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"line {error.LineNumber + 1} is not valid JSON.");
        }
        catch (InvalidOperationException)
        {
            throw new InvalidDataException("it holds text that is not valid Unicode.");
        }
    }

    // An escape for half a character passes the parser, and throws only when its text is read.
    private static void CheckText(JsonElement root)
    {
        using var writer = new Utf8JsonWriter(Stream.Null);
        root.WriteTo(writer);
    }

    [GeneratedRegex(
        """
            "(?:[^"\\]|\\.)*"|-?Infinity|NaN
            """,
        RegexOptions.NonBacktracking
    )]
    private static partial Regex TextOrBareNumber();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    private JsonElement? Find(string key)
    {
        _asked.Add(key);
        return _root.TryGetProperty(key, out var value) ? value : null;
    }

    private JsonElement Required(string key) => Find(key) ?? throw Refusal(key, "It is required.");

    private JsonElement.ArrayEnumerator Items(string key) =>
        Required(key) is { ValueKind: JsonValueKind.Array } list
            ? list.EnumerateArray()
            : throw Refusal(key, "It must be a list.");

    private double AsNumber(string key, JsonElement value)
    {
        if (value.ValueKind != JsonValueKind.Number || !value.TryGetDouble(out var number) || !double.IsFinite(number))
        {
            throw Refusal(key, "A number is needed there.");
        }

        return number;
    }

    private int AsCount(string key, JsonElement value, int least)
    {
        var number = AsNumber(key, value);
        if (!double.IsInteger(number) || number < least || number > MaxCount)
        {
            throw Refusal(key, $"A whole number from {least} to {MaxCount:N0} is needed there.");
        }

        return (int)number;
    }

    private string AsText(string key, JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.ToString() : throw Refusal(key, "Text is needed there.");

    /// <summary>Whether a flag is true. One that is missing or null is not.</summary>
    public bool IsSet(string key) => Has(key) && Flag(key, absent: false);
}
