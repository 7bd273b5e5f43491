namespace Ddram.Sampling;

/// <summary>The named values that one sampler key accepts.</summary>
internal sealed class Choices<T>(string key)
{
    private readonly OrderedDictionary<string, T> _values = [];

    public IReadOnlyList<string> Names => _values.Keys;

    public T this[string name]
    {
        get =>
            _values.TryGetValue(name, out var value)
                ? value
                : throw new SamplerException(key, $"'{name}' is not known. Use one of: {string.Join(", ", Names)}.");
        init => _values.Add(name, value);
    }
}
