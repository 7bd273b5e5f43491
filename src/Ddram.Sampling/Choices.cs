namespace Ddram.Sampling;

/// <summary>The things that one sampler key chooses among, by their names in a job file.</summary>
internal sealed class Choices<T>
{
    private readonly OrderedDictionary<string, T> _values = [];
    private readonly Dictionary<string, Version> _releases = [];

    public IReadOnlyList<string> Names => _values.Keys;

    public T this[string name]
    {
        get => _values[name];
        init => _values.Add(name, value);
    }

    /// <summary>Declares a choice that the first release did not have.</summary>
    public T this[string name, Version since]
    {
        init
        {
            _values.Add(name, value);
            _releases.Add(name, since);
        }
    }

    /// <summary>The release that brought a choice, or null if none is made.</summary>
    public Version? Since(string? name) => name is null ? null : _releases.GetValueOrDefault(name, Releases.First);

    public T? Find(string? name) => name is null ? default : _values.GetValueOrDefault(name);
}
