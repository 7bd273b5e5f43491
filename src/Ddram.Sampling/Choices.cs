namespace Ddram.Sampling;

/// <summary>The things that one sampler key chooses among, by their names in a job file.</summary>
internal sealed class Choices<T>
{
    private readonly OrderedDictionary<string, T> _values = [];

    public IReadOnlyList<string> Names => _values.Keys;

    public T this[string name]
    {
        get => _values[name];
        init => _values.Add(name, value);
    }

    public T? Find(string? name) => name is null ? default : _values.GetValueOrDefault(name);
}
