using System.Numerics;
using System.Text;
using Ddram.Formats.Torch;

namespace Ddram.Tests.Formats;

/// <summary>
/// Writes the values that the reader gives, with the codes that Python picks for them in protocol 2 or 4.
/// </summary>
internal sealed class Pickler(int protocol)
{
    private readonly Dictionary<object, int> _memo = new(ReferenceEqualityComparer.Instance);
    private readonly List<byte> _bytes = [];

    /// <summary>The views that were written. Each one's place is its storage's key.</summary>
    public List<View> Views { get; } = [];

    public static PyObject Dict(params (string Key, object? Value)[] items)
    {
        var dict = new PyObject("dict", []);
        Array.ForEach(items, item => dict.Set(item.Key, item.Value));
        return dict;
    }

    public byte[] Dump(object? value)
    {
        _memo.Clear();
        _bytes.Clear();
        Write(value);
        byte[] frame = protocol < 4 ? [] : [0x95, .. BitConverter.GetBytes(_bytes.Count + 1L)];
        return [0x80, (byte)protocol, .. frame, .. _bytes, (byte)'.'];
    }

    private static byte[]? Constant(object? value) =>
        value switch
        {
            null => [(byte)'N'],
            bool flag => [flag ? (byte)0x88 : (byte)0x89],
            long whole and >= 0 and <= byte.MaxValue => [(byte)'K', (byte)whole],
            long whole and >= 0 and <= ushort.MaxValue => [(byte)'M', .. BitConverter.GetBytes((ushort)whole)],
            long whole and >= int.MinValue and <= int.MaxValue => [(byte)'J', .. BitConverter.GetBytes((int)whole)],
            long whole => Constant(new BigInteger(whole)),
            BigInteger whole => [0x8A, (byte)whole.GetByteCount(), .. whole.ToByteArray()],
            double number => [(byte)'G', .. BitConverter.GetBytes(number).Reverse()],
            _ => null,
        };

    private static object?[] Tuple(long[] lengths) => [.. lengths.Cast<object>()];

    private void Write(object? value)
    {
        if (Constant(value) is { } constant)
        {
            _bytes.AddRange(constant);
        }
        else if (_memo.TryGetValue(value!, out var place))
        {
            Emit(place, 'h', 'j');
        }
        else
        {
            WriteNew(value!);
            _memo[value!] = _memo.Count;
            _bytes.AddRange(protocol < 4 ? [(byte)'r', .. BitConverter.GetBytes(_memo.Count - 1)] : [0x94]);
        }
    }

    private void WriteNew(object value)
    {
        switch (value)
        {
            case string text:
                Emit(Encoding.UTF8.GetByteCount(text), protocol < 4 ? null : '\x8C', 'X');
                _bytes.AddRange(Encoding.UTF8.GetBytes(text));
                break;
            case ReadOnlyMemory<byte> bytes when protocol < 4:
                WriteNew(new PyObject("_codecs.encode", [Encoding.Latin1.GetString(bytes.Span), "latin1"]));
                break;
            case ReadOnlyMemory<byte> bytes:
                Emit(bytes.Length, 'C', 'B');
                _bytes.AddRange(bytes.Span);
                break;
            case object?[] tuple:
                Around(
                    tuple.Length > 3 ? "(" : "",
                    tuple,
                    tuple.Length switch
                    {
                        0 => ")",
                        <= 3 => $"{(char)(0x84 + tuple.Length)}",
                        _ => "t",
                    }
                );
                break;
            case List<object?> list:
                Around(list.Count == 1 ? "]" : "](", list, list.Count == 1 ? "a" : "e");
                break;
            case PyObject { ClassName: "dict", Items: var items }:
                Around(
                    items.Count == 1 ? "}" : "}(",
                    items.SelectMany(item => new[] { item.Key, item.Value }),
                    items.Count == 1 ? "s" : "u"
                );
                break;
            case PyObject record:
                Around("", [new PyName(record.ClassName), record.Arguments], "R");
                Around("", record.State is null ? [] : [record.State], record.State is null ? "" : "b");
                break;
            case PyName name:
                string[] parts = [name.Text[..name.Text.LastIndexOf('.')], name.Text.Split('.')[^1]];
                Around(
                    protocol < 4 ? $"c{parts[0]}\n{parts[1]}\n" : "",
                    protocol < 4 ? [] : parts,
                    protocol < 4 ? "" : "\x93"
                );
                break;
            default:
                WriteView((View)value);
                break;
        }
    }

    private void WriteView(View view)
    {
        object?[] storage =
        [
            "storage",
            new PyName($"torch.{view.Type}"),
            $"{Views.Count}",
            "cpu",
            (long)view.Storage.Length,
        ];
        Views.Add(view);
        Around("ctorch._utils\n_rebuild_tensor_v2\n(", [storage], "Q");
        Around("", [view.Offset, Tuple(view.Shape), Tuple(view.Strides), false], "tR");
    }

    private void Around(string before, IEnumerable<object?> values, string after)
    {
        _bytes.AddRange(Encoding.Latin1.GetBytes(before));
        values.ToList().ForEach(Write);
        _bytes.AddRange(Encoding.Latin1.GetBytes(after));
    }

    /// <summary>A code and its number, in one byte where it fits and there is a code for that.</summary>
    private void Emit(int number, char? inOneByte, char inFour) =>
        _bytes.AddRange(
            number <= byte.MaxValue && inOneByte is { } code
                ? [(byte)code, (byte)number]
                : [(byte)inFour, .. BitConverter.GetBytes(number)]
        );
}
