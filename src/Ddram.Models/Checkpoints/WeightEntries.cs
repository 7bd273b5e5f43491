using System.Text.RegularExpressions;
using Ddram.Formats.Torch;
using Ddram.Models.Denoisers;

namespace Ddram.Models.Checkpoints;

/// <summary>One copy of a network's weights in a checkpoint.</summary>
/// <param name="Name">The keys and prefixes that lead to it, as in <c>ema.ema_model</c>. Empty for the top.</param>
internal sealed partial record WeightEntry(string Name, PyObject Tensors)
{
    public bool IsAveraged => SoundsAveraged(Name);

    /// <summary>Whether trainers call a running average of the weights so.</summary>
    public static bool SoundsAveraged(string name) => Average().IsMatch(name) && !NoAverage().IsMatch(name);

    [GeneratedRegex("(?<![A-Za-z])(ema|swa)|Ema|EMA|(?i:averag|avg|shadow)")]
    private static partial Regex Average();

    // An averaging wrapper may keep the network that it follows, too.
    [GeneratedRegex("online|(non|no|without)_?ema|backup|collected|stored|current", RegexOptions.IgnoreCase)]
    private static partial Regex NoAverage();
}

/// <summary>The copies of a network's weights that a checkpoint holds, and the choice of the one to sample.</summary>
internal sealed class WeightEntries
{
    private const int MaxDepth = 6;
    private const int MaxEntries = 64;

    private readonly string _mark;
    private readonly List<WeightEntry> _entries = [];
    private readonly HashSet<object> _seen = new(ReferenceEqualityComparer.Instance);

    // All else that has an average's name, and may hold its tensors without theirs.
    private readonly List<(string Name, object Content)> _unnamed = [];

    /// <param name="mark">The name of a tensor that every copy has.</param>
    public WeightEntries(PyObject checkpoint, string mark)
    {
        _mark = mark;
        Collect("", checkpoint, depth: 0);
        if (_entries.Find(entry => !entry.IsAveraged) is { } plain)
        {
            CompleteAverages(plain);
        }
    }

    public bool IsEmpty => _entries.Count == 0;

    /// <summary>The copy that the job names, or else the averaged one, which is what trainers sample.</summary>
    public WeightEntry Choose(ImportOptions options, FactSheet facts)
    {
        var asked = options.Convention.Weights;
        var named = asked is null ? [] : Named(asked);
        if (asked is not null && named.Count == 0 && !options.IsGuide)
        {
            throw new InvalidDataException(
                _entries is [{ Name: "" }]
                    ? "it holds one set of weights, which has no name. Remove 'weights'."
                    : $"it has no weights called '{asked}'. It has {Listed(_entries)}."
            );
        }

        var candidates = named.Count > 0 ? named : _entries;
        var averaged = candidates.FindAll(entry => entry.IsAveraged);
        var best = averaged.Count > 0 ? averaged : candidates;
        var chosen = best.Find(entry => entry.Name == "ema") ?? best.Find(entry => entry.Name == "model") ?? best[0];
        if (best.Count > 1)
        {
            facts.Guess("weights", chosen.Name, $"It holds several sets of weights: {Listed(_entries)}.");
        }
        else if (named.Count > 0)
        {
            facts.FromJob("weights", chosen.Name);
        }
        else if (!chosen.IsAveraged && _unnamed is [var (name, _), ..])
        {
            facts.Guess(
                "weights",
                chosen.Name,
                $"Its '{name}' may hold averaged weights, in a form that cannot be read."
            );
        }
        else if (chosen.Name != "")
        {
            facts.FromFile("weights", chosen.Name);
        }

        return chosen;
    }

    private static string Listed(IEnumerable<WeightEntry> entries) =>
        string.Join(", ", entries.Select(entry => $"'{entry.Name}'"));

    private static string Join(string path, string key) => $"{path}.{key}".Trim('.');

    private static bool HoldsMoreThanSettings(object? value) =>
        value switch
        {
            IList<object?> list => list.Any(item => item is Tensor or PyObject),
            PyObject { State: PyObject state } => state.Items.ContainsKey("_modules")
                || state.Items.Values.Any(IsTensors),
            // Items whose keys are not text, such as rates of decay, are not read, which leaves a dict empty.
            PyObject dict => (dict.Items.Count == 0 && dict.Arguments.Length == 0) || dict.Items.Values.Any(IsTensors),
            _ => false,
        };

    private static bool IsTensors(object? value) =>
        value is Tensor { Shape.Length: > 0 } or IList<object?> and [Tensor, ..];

    private List<WeightEntry> Named(string asked) =>
        _entries.FindAll(entry => entry.Name == asked) is [_] exact
            ? exact
            : _entries.FindAll(entry => $".{entry.Name}.".Contains($".{asked}.", StringComparison.Ordinal));

    private void Collect(string path, object? value, int depth)
    {
        if (value is not (PyObject or IList<object?>) || depth > MaxDepth || !_seen.Add(value))
        {
            return;
        }

        var countBefore = _entries.Count;
        if (value is PyObject dict)
        {
            CollectTensors(path, dict);
            foreach (var (key, inner) in dict.Items.Where(item => item.Value is PyObject or IList<object?>))
            {
                Collect(Join(path, StateDict.Unwrapped(key)), inner, depth + 1);
            }
        }
        else
        {
            foreach (var (index, item) in ((IList<object?>)value).Index().Take(MaxEntries))
            {
                Collect(Join(path, $"{index}"), item, depth + 1);
            }
        }

        // An optimiser keeps running averages of its own, deep inside.
        var isOfWeights = WeightEntry.SoundsAveraged(path) && !path.Contains("exp_avg", StringComparison.Ordinal);
        if (_entries.Count == countBefore && isOfWeights && HoldsMoreThanSettings(value))
        {
            _unnamed.Add((path, value));
        }
    }

    /// <summary>One dict may hold several copies, each under its own prefix.</summary>
    private void CollectTensors(string path, PyObject dict)
    {
        var items = dict
            .Items.Select(item => (Name: StateDict.Unwrapped(item.Key), item.Value))
            .Where(item => item.Value is Tensor)
            .ToList();
        var prefixes = items
            .Where(item => $".{item.Name}".EndsWith($".{_mark}", StringComparison.Ordinal))
            .Select(item => item.Name[..^_mark.Length])
            .OrderByDescending(prefix => prefix.Length)
            .ToList();
        if (_entries.Count + prefixes.Count > MaxEntries)
        {
            throw new InvalidDataException($"it holds more than {MaxEntries} sets of weights, the limit.");
        }

        // A tensor belongs to the longest prefix that it has. One with none goes by the first part of its name.
        string PrefixOf(string name) =>
            prefixes.Find(prefix => name.StartsWith(prefix, StringComparison.Ordinal))
            ?? name[..(name.IndexOf('.') + 1)];
        foreach (var group in items.GroupBy(item => PrefixOf(item.Name)))
        {
            var name = Join(path, group.Key);
            var tensors = new PyObject("dict", []);
            foreach (var (fullName, tensor) in group)
            {
                if (!tensors.Items.TryAdd(fullName[group.Key.Length..], tensor) && prefixes.Contains(group.Key))
                {
                    throw new InvalidDataException($"it has two tensors named '{fullName}'.");
                }
            }

            if (prefixes.Contains(group.Key))
            {
                _entries.Add(new WeightEntry(name, tensors));
            }
            else if (WeightEntry.SoundsAveraged(group.Key) && HoldsMoreThanSettings(tensors))
            {
                _unnamed.Add((name, tensors));
            }
        }
    }

    private void CompleteAverages(WeightEntry plain)
    {
        foreach (var (name, content) in _unnamed.Take(MaxEntries))
        {
            if (AveragedWeights.Name(content, plain.Tensors) is { } tensors)
            {
                _entries.Add(new WeightEntry(name, tensors));
            }
        }

        foreach (var entry in _entries.Where(entry => entry.IsAveraged))
        {
            AveragedWeights.AddUntrained(entry.Tensors, plain.Tensors);
        }
    }
}
