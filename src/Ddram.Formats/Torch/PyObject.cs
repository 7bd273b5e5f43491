using System.Text;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Torch;

/// <summary>A class or function that a pickle names. It is only ever compared with known names.</summary>
internal sealed record PyName(string Text);

/// <summary>A dict, or the inert record of an object that a pickle asks to have made.</summary>
internal sealed class PyObject(string className, object?[] arguments)
{
    public string ClassName => className;

    public object?[] Arguments => arguments;

    public object? State { get; set; }

    /// <summary>In the order written. Items whose keys are not text are left out.</summary>
    public OrderedDictionary<string, object?> Items { get; } = [];

    public object? this[string key] => Items.GetValueOrDefault(key);

    /// <summary>A Python or numpy number.</summary>
    public static double? Number(object? value) =>
        value switch
        {
            long whole => whole,
            double number => number,
            bool flag => flag ? 1 : 0,
            PyObject record when record.ArrayParts() is { Shape: [] } => record.ToArray()?.ToDoubles()[0],
            _ => null,
        };

    public void Set(object? key, object? value)
    {
        // A long key could be hashed over and over.
        if (key is string { Length: < Unpickler.MaxName } text)
        {
            Items[text] = value;
        }
        else if (key is ReadOnlyMemory<byte> { Length: < Unpickler.MaxName } bytes)
        {
            Items[Encoding.Latin1.GetString(bytes.Span)] = value;
        }
    }

    /// <summary>The shape of the numpy array or scalar that this records, if it is one. Nothing is copied.</summary>
    public long[]? ArrayShape() => ArrayParts() is { } parts ? Lengths(parts) : null;

    /// <summary>The numpy array or scalar that this records, if it is one.</summary>
    public NumpyArray? ToArray()
    {
        if (ArrayParts() is not { } parts)
        {
            return null;
        }

        var shape = Lengths(parts);
        var data = parts.Data switch
        {
            ReadOnlyMemory<byte> bytes => bytes.ToArray(),

            // Python 2's short byte strings are read as text.
            string text => Encoding.Latin1.GetBytes(text),
            _ => null,
        };
        if (
            data is null
            || parts.Type is not { Arguments: [string code, ..], State: object[] and [_, string order, ..] }
            || shape.Any(length => length < 0)
            || NumpyArray.ByteCount(order + code, shape) != data.Length
        )
        {
            throw new InvalidDataException("it holds a damaged numpy array.");
        }

        return new NumpyArray(order + code, shape, data, parts.IsFortran);
    }

    private static long[] Lengths(NumpyParts parts) =>
        [.. parts.Shape.Take(32).Select(length => length as long? ?? -1)];

    // numpy 2 renamed its module "core" to "_core".
    private NumpyParts? ArrayParts() =>
        (ClassName.Replace("._core.", ".core.", StringComparison.Ordinal), Arguments, State) switch
        {
            ("numpy.core.multiarray.scalar", [PyObject type, var data], _) => new(type, [], data, IsFortran: false),
            (
                "numpy.core.multiarray._reconstruct",
                _,
                object[]
                    and [_, object[] shape, PyObject type, bool isFortran, string or ReadOnlyMemory<byte>] state
            ) => new(type, shape, state[^1], isFortran),
            ("numpy.core.numeric._frombuffer", [var data, PyObject type, object[] shape, string order], _) => new(
                type,
                shape,
                data,
                order == "F"
            ),
            _ => null,
        };

    private sealed record NumpyParts(PyObject Type, object[] Shape, object? Data, bool IsFortran);
}
