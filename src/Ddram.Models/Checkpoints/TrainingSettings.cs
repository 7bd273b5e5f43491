using System.Globalization;
using System.Text.RegularExpressions;
using Ddram.Formats.Torch;

namespace Ddram.Models.Checkpoints;

/// <summary>One setting of a training run.</summary>
/// <param name="Key">As the file spells it.</param>
/// <param name="Text">Its value, as Python prints it.</param>
internal sealed record Setting(string Key, string Text)
{
    public double? Number =>
        Text.ToLowerInvariant() switch
        {
            "true" => 1,
            "false" => 0,
            _ => double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                ? number
                : null,
        };

    public override string ToString() => $"'{Key}' set to '{Text}'";
}

/// <summary>
/// The settings that a checkpoint keeps, wherever they stand in it: in a Namespace or a dict at any depth, in OmegaConf's
/// or ml_collections' objects, in Lightning's hyperparameters, as text, or in safetensors' metadata.
/// </summary>
internal sealed partial class TrainingSettings
{
    private const int MaxDepth = 24;
    private const int MaxValueLength = 100;

    // Libraries of configurations keep a section's items, or a setting's value, under one of these.
    private static readonly string[] Holders = ["_content", "_fields", "_val", "_value"];

    // What trainers put before a setting's name, as in dit_num_heads.
    private static readonly string[] Prefixes = ["", "model", "net", "dit", "sit", "transformer", "diffusion", "train"];

    private readonly List<Setting> _settings = [];
    private readonly HashSet<Setting> _asked = [];
    private readonly Dictionary<string, Tensor> _buffers = [];
    private readonly HashSet<object> _seen = new(ReferenceEqualityComparer.Instance);
    private readonly ILookup<string, Setting> _byName;

    public TrainingSettings(PyObject checkpoint)
    {
        Collect("", checkpoint, depth: 0);
        _byName = _settings.ToLookup(setting => Folded(LastPart(setting.Key)));
    }

    /// <summary>The settings that <see cref="Named"/> has not given out.</summary>
    public IEnumerable<Setting> Unread => _settings.Distinct().Where(setting => !_asked.Contains(setting));

    /// <summary>Every setting with one of these names, whatever its case and underscores. None is left out.</summary>
    public List<Setting> Named(params string[] names)
    {
        List<Setting> found =
        [
            .. from name in names from prefix in Prefixes from setting in _byName[prefix + Folded(name)] select setting,
        ];
        _asked.UnionWith(found);
        return found;
    }

    /// <summary>A tensor of one axis with this name, as a diffusion wrapper keeps its <c>betas</c>.</summary>
    public Tensor? Buffer(string name) => _buffers.GetValueOrDefault(name);

    private static string Folded(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    // Some trainers flatten their sections, as in "transport.path_type".
    private static string LastPart(string key) => key[(key.AsSpan().LastIndexOfAny('.', '/') + 1)..];

    /// <summary>Sections on the run's other networks and on how it was optimised or sampled, and libraries' own notes.</summary>
    [GeneratedRegex(
        @"^(_parent|_metadata)$|(^|[._/])(v?ae|vqvae|(auto)?encoders?|tokenizer|first_stage|cond_stage|discriminator|teacher"
            + @"|optim|optimizers?|lr|sample|sampler|sampling|eval|callbacks|loops)($|[._/])",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking
    )]
    private static partial Regex OtherSection();

    [GeneratedRegex("arg|conf|cfg|param|setting|option|flag", RegexOptions.IgnoreCase)]
    private static partial Regex KeyOfSettings();

    /// <summary>A key and its value, in JSON, in YAML or as Python prints a Namespace.</summary>
    [GeneratedRegex("""([\w.-]+)["']?[ ]*[:=][ ]*["']?([\w./+-]+)""", RegexOptions.NonBacktracking)]
    private static partial Regex WrittenSetting();

    private void Collect(string key, object? value, int depth)
    {
        switch (value)
        {
            case Tensor { Shape.Length: 1 } tensor:
                _buffers.TryAdd(LastPart(key), tensor);
                break;
            case Tensor { Shape: [] } scalar:
                Add(key, scalar.ToFloats()[0].ToString(CultureInfo.InvariantCulture));
                break;
            case string text when KeyOfSettings().IsMatch(key) && text.AsSpan().ContainsAny(':', '='):
                CollectWritten(text);
                break;
            case string text:
                Add(key, text);
                break;
            case bool flag:
                Add(key, flag ? "True" : "False");
                break;
            case not null when PyObject.Number(value) is { } number:
                Add(key, number.ToString(CultureInfo.InvariantCulture));
                break;
            case PyObject { Arguments: [long or string], State: null, Items.Count: 0 } member:
                // A member of an enum is pickled as its class and its value.
                Add(key, member.Arguments[0] as string ?? $"{LastPart(member.ClassName)}({member.Arguments[0]})");
                break;
            case PyObject or IList<object?> when depth < MaxDepth && !OtherSection().IsMatch(key) && _seen.Add(value):
                CollectSection(key, value, depth + 1);
                break;
        }
    }

    private void CollectSection(string key, object section, int depth)
    {
        if (section is PyObject record)
        {
            foreach (var (inner, value) in record.Items)
            {
                Collect(Holders.Contains(inner) ? key : inner, value, depth);
            }

            // An object keeps its attributes as its state.
            Collect(key, record.State, depth);
            return;
        }

        foreach (var item in ((IList<object?>)section).OfType<PyObject>())
        {
            Collect(key, item, depth);
        }
    }

    private void CollectWritten(string text)
    {
        if (!_seen.Add(text))
        {
            return;
        }

        foreach (Match match in WrittenSetting().Matches(text))
        {
            Add(match.Groups[1].Value, match.Groups[2].Value);
        }
    }

    private void Add(string key, string text)
    {
        var isUnset = text is "" or "None" or "null" || text.StartsWith("${", StringComparison.Ordinal);
        var section = key[..^LastPart(key).Length];
        if (!isUnset && text.Length <= MaxValueLength && !OtherSection().IsMatch(section))
        {
            _settings.Add(new Setting(key, text));
        }
    }
}
