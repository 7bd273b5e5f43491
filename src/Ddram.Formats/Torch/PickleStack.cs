namespace Ddram.Formats.Torch;

/// <summary>The values that a pickle has made so far. A mark notes where a group of them starts.</summary>
internal sealed class PickleStack
{
    private const int MaxNesting = 10_000;

    private readonly List<object?> _values = [];
    private readonly Stack<int> _marks = [];

    public bool IsEmpty => _values.Count == 0;

    public object? Top => IsEmpty ? throw Unpickler.Damaged() : _values[^1];

    public void Push(object? value) => _values.Add(value);

    public object? Pop() => Pop(1)[0];

    /// <summary>The last values, in the order in which they were pushed.</summary>
    public object?[] Pop(int count)
    {
        if (count < 0 || count > _values.Count)
        {
            throw Unpickler.Damaged();
        }

        var values = new object?[count];
        _values.CopyTo(_values.Count - count, values, 0, count);
        _values.RemoveRange(_values.Count - count, count);
        return values;
    }

    public void Mark()
    {
        if (_marks.Count == MaxNesting)
        {
            throw new InvalidDataException($"it is nested more than {MaxNesting:N0} deep, which no checkpoint is.");
        }

        _marks.Push(_values.Count);
    }

    public object?[] PopToMark()
    {
        if (!_marks.TryPop(out var mark))
        {
            throw Unpickler.Damaged();
        }

        return Pop(_values.Count - mark);
    }
}
