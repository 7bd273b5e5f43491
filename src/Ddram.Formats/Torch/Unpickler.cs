using System.Buffers.Binary;
using System.Text;

namespace Ddram.Formats.Torch;

/// <summary>
/// Reads binary pickles (protocols 2 to 5) as data. It never recurses, and byte strings are views of the file.
/// Values are null, bool, long, double, string, bytes, tuples as arrays, lists, <see cref="PyName"/>, <see cref="PyObject"/> and whatever the meaning makes.
/// </summary>
internal sealed class Unpickler(ReadOnlyMemory<byte> file, PickleMeaning meaning)
{
    private const int MaxNesting = 10_000,
        MaxName = 1_000;

    private readonly List<object?> _stack = [];
    private readonly Stack<int> _marks = [];
    private readonly Dictionary<long, object?> _memo = [];
    private int _position;

    public static InvalidDataException Damaged() =>
        new(
            "it is not a PyTorch or pickle file that can be read, or it is damaged. If it was downloaded, get it again."
        );

    /// <summary>Reads the next pickle.</summary>
    public object? Load()
    {
        _stack.Clear();
        _marks.Clear();
        _memo.Clear();
        for (int code; (code = (int)Unsigned(1)) != '.'; )
        {
            meaning.Spend(1);
            if (!TryConstant(code) && !TryContainer(code) && !TryMemo(code) && !TryObject(code))
            {
                throw Damaged();
            }
        }

        return Pop();
    }

    public ReadOnlyMemory<byte> Take(long count) =>
        count >= 0 && count <= file.Length - _position
            ? file[_position..(_position += (int)count)]
            : throw StreamReading.CutOff();

    /// <summary>A little-endian number of up to 8 bytes. One that does not fit a long comes out negative.</summary>
    public long Unsigned(int size)
    {
        Span<byte> padded = stackalloc byte[8];
        Take(size).Span.CopyTo(padded);
        return BinaryPrimitives.ReadInt64LittleEndian(padded);
    }

    // The codes are those of Python's pickletools.
    private bool TryConstant(int code) =>
        code switch
        {
            0x80 => Take(1).Span[0] is >= 2 and <= 5,
            0x95 => Take(8).Length == 8,
            'N' => Push(null),
            0x88 or 0x89 => Push(code == 0x88),
            'K' => Push(Unsigned(1)),
            'M' => Push(Unsigned(2)),
            'J' => Push((long)(int)Unsigned(4)),
            0x8A or 0x8B => Push(Integer(Take(Unsigned(code == 0x8A ? 1 : 4)))),
            'G' => Push(BinaryPrimitives.ReadDoubleBigEndian(Take(8).Span)),
            0x8C or 'U' => Push(Text(Unsigned(1))),
            'X' or 'T' => Push(Text(Unsigned(4))),
            0x8D => Push(Text(Unsigned(8))),
            'C' => Push(Take(Unsigned(1))),
            'B' => Push(Take(Unsigned(4))),
            0x8E or 0x96 => Push(Take(Unsigned(8))),
            _ => false,
        };

    private bool TryContainer(int code) =>
        code switch
        {
            '(' => Mark(),
            ')' => Push(Array.Empty<object?>()),
            0x85 or 0x86 or 0x87 => Push(PopFrom(_stack.Count - (code - 0x84))),
            't' or 0x91 => Push(PopToMark()),
            ']' or 0x8F => Push(new List<object?>()),
            'a' => Append([Pop()]),
            'e' or 0x90 => Append(PopToMark()),
            '}' => Push(new PyObject("dict", [])),
            's' => SetItems(PopFrom(_stack.Count - 2)),
            'u' => SetItems(PopToMark()),
            '0' => PopFrom(_stack.Count - 1).Length == 1,
            '1' => PopToMark() is not null,
            _ => false,
        };

    private bool TryMemo(int code)
    {
        if (code is 'h' or 'j')
        {
            return _memo.TryGetValue(Unsigned(code == 'h' ? 1 : 4), out var value) && Push(value);
        }

        if (code is 'q' or 'r' or 0x94)
        {
            _memo[code == 0x94 ? _memo.Count : Unsigned(code == 'q' ? 1 : 4)] = Top();
            return true;
        }

        return false;
    }

    private bool TryObject(int code)
    {
        switch (code)
        {
            case 'c':
                return Push(Name(Line(), Line()));
            case 0x93:
                return PopFrom(_stack.Count - 2)
                        is [string { Length: < MaxName } module, string { Length: < MaxName } name]
                    && Push(Name(module, name));
            case 'R' or 0x81 or 0x92:
                return PopFrom(_stack.Count - (code == 0x92 ? 3 : 2)) is [var callable, object?[] arguments, ..]
                    && Push(meaning.Call((callable as PyName)?.Text ?? "", arguments));
            case 'b':
                var state = Pop();
                (Top() as PyObject)?.State = state;
                return true;
            case 'Q':
                return Push(meaning.Persistent(Pop()));
            default:
                return false;
        }
    }

    // A number too large for a long stays as its bytes.
    private static object Integer(ReadOnlyMemory<byte> bytes) =>
        bytes.Length <= 8 ? (long)new System.Numerics.BigInteger(bytes.Span) : bytes;

    private string Text(long length)
    {
        var bytes = Take(length).Span;
        meaning.Spend(bytes.Length / 64);
        return Encoding.UTF8.GetString(bytes);
    }

    // Both parts may come from the memo, so that a few bytes of the file make a long new string.
    private PyName Name(string module, string name)
    {
        meaning.Spend((module.Length + name.Length) / 64);
        return new PyName($"{module}.{name}");
    }

    private string Line() =>
        file.Span[_position..].IndexOf((byte)'\n') switch
        {
            < 0 => throw StreamReading.CutOff(),
            < MaxName and var length => Text(length + 1)[..^1],
            _ => throw Damaged(),
        };

    private bool Mark()
    {
        _marks.Push(_stack.Count);
        return _marks.Count <= MaxNesting
            ? true
            : throw new InvalidDataException($"it is nested more than {MaxNesting:N0} deep, which no checkpoint is.");
    }

    private bool Push(object? value)
    {
        _stack.Add(value);
        return true;
    }

    private object? Top() => _stack.Count > 0 ? _stack[^1] : throw Damaged();

    private object? Pop() => PopFrom(_stack.Count - 1)[0];

    private object?[] PopToMark() => PopFrom(_marks.TryPop(out var mark) ? mark : -1);

    private object?[] PopFrom(int start)
    {
        object?[] values =
            start >= 0 && start <= _stack.Count ? [.. _stack.GetRange(start, _stack.Count - start)] : throw Damaged();
        _stack.RemoveRange(start, values.Length);
        return values;
    }

    private bool Append(object?[] values)
    {
        (Top() as List<object?>)?.AddRange(values);
        return true;
    }

    private bool SetItems(object?[] pairs)
    {
        if (Top() is not PyObject target || pairs.Length % 2 != 0)
        {
            return false;
        }

        foreach (var pair in pairs.Chunk(2))
        {
            target.Set(pair[0], pair[1]);
        }

        return true;
    }
}
