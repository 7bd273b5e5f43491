namespace Ddram.Worker.Compute;

/// <summary>Keeps the few values that were used last, and disposes of the rest. For one caller at a time.</summary>
internal sealed class RecentlyUsed<T>(int capacity) : IDisposable
{
    // The value that was used longest ago comes first.
    private readonly OrderedDictionary<string, T> _values = [];
    private int _capacity = capacity;

    public int Count => _values.Count;

    /// <summary>
    /// For a caller that goes round so many values, and would otherwise evict each just before it needs it.
    /// </summary>
    public void EnsureCapacity(int count) => _capacity = Math.Max(_capacity, count);

    public async Task<T> GetAsync(string key, Func<Task<T>> create)
    {
        if (!_values.Remove(key, out var value))
        {
            // Room is made first, since two large models may not fit a device together with a third.
            TrimTo(_capacity - 1);
            value = await create();
        }

        _values.Add(key, value);
        return value;
    }

    public void Dispose() => TrimTo(0);

    private void TrimTo(int count)
    {
        while (_values.Count > count)
        {
            (_values.GetAt(0).Value as IDisposable)?.Dispose();
            _values.RemoveAt(0);
        }
    }
}
