using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Ddram.Formats.Torch;

/// <summary>
/// Reads binary pickles (protocols 2 to 5) as data, without recursion. Values are null, bool, long, double, string,
/// bytes, tuples as arrays, lists, <see cref="PyName"/>, <see cref="PyObject"/> and whatever the meaning makes.
/// </summary>
internal sealed class Unpickler(StreamSlice file, PickleMeaning meaning)
{
    public const int MaxName = 1_000;

    private readonly Dictionary<long, object?> _memo = [];
    private PickleStack _stack = new();

    public static InvalidDataException Damaged() =>
        new(
            "it is not a PyTorch or pickle file that can be read, or it is damaged. If it was downloaded, get it again."
        );

    /// <summary>Reads the next pickle.</summary>
    public object? Load()
    {
        _stack = new PickleStack();
        _memo.Clear();
        while (true)
        {
            var code = (Opcode)Unsigned(1);
            if (code == Opcode.Stop)
            {
                return _stack.Pop();
            }

            meaning.Spend(1);
            Execute(code);
        }
    }

    public StreamSlice Skip(long count) => file.Skip(count);

    /// <summary>A little-endian number of up to 8 bytes. One that does not fit a long comes out negative.</summary>
    public long Unsigned(int size)
    {
        Span<byte> padded = stackalloc byte[sizeof(long)];
        if (file.ReadAtLeast(padded[..size], size, throwOnEndOfStream: false) < size)
        {
            throw StreamReading.CutOff();
        }

        return BinaryPrimitives.ReadInt64LittleEndian(padded);
    }

    private void Execute(Opcode code)
    {
        switch (code)
        {
            case Opcode.Proto:
                CheckProtocol(Unsigned(1));
                break;
            case Opcode.Frame:
                // Frames only help a reader to buffer.
                Unsigned(8);
                break;
            case Opcode.Mark:
                _stack.Mark();
                break;
            case Opcode.Pop:
                _stack.Pop();
                break;
            case Opcode.PopMark:
                _stack.PopToMark();
                break;
            case Opcode.Append:
                Append(_stack.Pop(1));
                break;
            case Opcode.Appends or Opcode.AddItems:
                Append(_stack.PopToMark());
                break;
            case Opcode.SetItem:
                SetItems(_stack.Pop(2));
                break;
            case Opcode.SetItems:
                SetItems(_stack.PopToMark());
                break;
            case Opcode.BinPut:
                _memo[Unsigned(1)] = _stack.Top;
                break;
            case Opcode.LongBinPut:
                _memo[Unsigned(4)] = _stack.Top;
                break;
            case Opcode.Memoize:
                _memo[_memo.Count] = _stack.Top;
                break;
            case Opcode.Build:
                var state = _stack.Pop();
                (_stack.Top as PyObject)?.State = state;
                break;
            default:
                _stack.Push(Make(code));
                break;
        }
    }

    private object? Make(Opcode code) =>
        code switch
        {
            Opcode.None => null,
            Opcode.NewTrue => true,
            Opcode.NewFalse => false,
            Opcode.BinInt1 => Unsigned(1),
            Opcode.BinInt2 => Unsigned(2),
            Opcode.BinInt => (long)(int)Unsigned(4),
            Opcode.Long1 => Integer(Unsigned(1)),
            Opcode.Long4 => Integer(Unsigned(4)),
            Opcode.BinFloat => BitConverter.Int64BitsToDouble(BinaryPrimitives.ReverseEndianness(Unsigned(8))),
            Opcode.ShortBinUnicode => Text(Unsigned(1)),
            Opcode.BinUnicode => Text(Unsigned(4)),
            Opcode.BinUnicode8 => Text(Unsigned(8)),
            Opcode.ShortBinString => Python2String(Unsigned(1)),
            Opcode.BinString => Python2String(Unsigned(4)),
            Opcode.ShortBinBytes => Bytes(Unsigned(1)),
            Opcode.BinBytes => Bytes(Unsigned(4)),
            Opcode.BinBytes8 or Opcode.ByteArray8 => Bytes(Unsigned(8)),
            Opcode.EmptyTuple => Array.Empty<object?>(),
            Opcode.Tuple1 => _stack.Pop(1),
            Opcode.Tuple2 => _stack.Pop(2),
            Opcode.Tuple3 => _stack.Pop(3),
            Opcode.Tuple or Opcode.FrozenSet => _stack.PopToMark(),
            Opcode.EmptyList or Opcode.EmptySet => new List<object?>(),
            Opcode.EmptyDict => new PyObject("dict", []),
            Opcode.BinGet => Recall(Unsigned(1)),
            Opcode.LongBinGet => Recall(Unsigned(4)),
            Opcode.Global => Name([Line(), Line()]),
            Opcode.StackGlobal => Name(_stack.Pop(2)),
            Opcode.Reduce or Opcode.NewObj => Call(_stack.Pop(2)),
            Opcode.NewObjEx => Call(_stack.Pop(3)),
            Opcode.BinPersId => meaning.Persistent(_stack.Pop()),
            _ => throw Damaged(),
        };

    private static void CheckProtocol(long protocol)
    {
        if (protocol is < 2 or > 5)
        {
            throw Damaged();
        }
    }

    private ReadOnlyMemory<byte> Read(long count)
    {
        if (count < 0 || count > file.Length - file.Position)
        {
            throw StreamReading.CutOff();
        }

        meaning.Hold(count);
        return file.ReadStated(count);
    }

    // A number too large for a long stays as its bytes.
    private object Integer(long length)
    {
        var bytes = Read(length);
        return length <= sizeof(long) ? (long)new BigInteger(bytes.Span) : bytes;
    }

    private string Text(long length)
    {
        meaning.Spend(Math.Clamp(length, 0, file.Length - file.Position) / PickleMeaning.TextBytesPerValue);
        return Encoding.UTF8.GetString(Read(length).Span);
    }

    // Python 2 has one type for text and for bytes. Only names are short.
    private object Python2String(long length)
    {
        var bytes = Read(length);
        return length < MaxName ? Encoding.Latin1.GetString(bytes.Span) : bytes;
    }

    // The bytes of a tensor's storage stay in the file. They follow the name of the function that takes them.
    private object Bytes(long length)
    {
        var isStorage = !_stack.IsEmpty && _stack.Top is PyName { Text: PickleMeaning.LoadStorage };
        return isStorage ? file.Skip(length) : Read(length);
    }

    private string Line()
    {
        var line = new StringBuilder();
        while (line.Length < MaxName)
        {
            var next = (char)Unsigned(1);
            if (next == '\n')
            {
                return line.ToString();
            }

            line.Append(next);
        }

        throw Damaged();
    }

    private PyName Name(object?[] parts)
    {
        if (parts is not [string { Length: < MaxName } module, string { Length: < MaxName } name])
        {
            throw Damaged();
        }

        // Both parts may come from the memo, so that a few bytes of the file make a long new string.
        meaning.Spend((module.Length + name.Length) / PickleMeaning.TextBytesPerValue);
        return new PyName($"{module}.{name}");
    }

    private object? Call(object?[] parts)
    {
        if (parts is not [var callable, object?[] arguments, ..])
        {
            throw Damaged();
        }

        return meaning.Call((callable as PyName)?.Text ?? "", arguments);
    }

    private object? Recall(long key) => _memo.TryGetValue(key, out var value) ? value : throw Damaged();

    private void Append(object?[] values) => (_stack.Top as List<object?>)?.AddRange(values);

    private void SetItems(object?[] pairs)
    {
        if (_stack.Top is not PyObject target || pairs.Length % 2 != 0)
        {
            throw Damaged();
        }

        foreach (var pair in pairs.Chunk(2))
        {
            target.Set(pair[0], pair[1]);
        }
    }
}
