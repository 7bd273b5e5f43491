using Ddram.Formats.Numpy;

namespace Ddram.Formats.Torch;

/// <summary>A class or function that a pickle names. It is only ever compared with known names.</summary>
internal sealed record PyName(string Text);

/// <summary>A dict, or the inert record of an object that a pickle asks to have made: its class, arguments, state and items.</summary>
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
            PyObject scalar when scalar.ArrayParts() is { Shape: [] } => scalar.ToArray()?.ToDoubles()[0],
            _ => null,
        };

    public void Set(object? key, object? value)
    {
        // A long key could be hashed over and over.
        if (key is string { Length: < 1_000 } text)
        {
            Items[text] = value;
        }
    }

    /// <summary>The numpy array or scalar that this records, if it is one.</summary>
    public NumpyArray? ToArray() =>
        ArrayParts() is var (type, shape, data, fortran) ? Checked(type, shape, data, fortran) : null;

    private static NumpyArray Checked(PyObject type, object[] shape, ReadOnlyMemory<byte> data, bool fortran)
    {
        long[] lengths = [.. shape.Take(32).Select(length => length as long? ?? -1)];
        return
            type is { Arguments: [string code, ..], State: object[] and [_, string order, ..] }
            && lengths.All(length => length >= 0)
            && NumpyArray.ByteCount(order + code, lengths) == data.Length
            ? new NumpyArray(order + code, lengths, data.ToArray(), fortran)
            : throw new InvalidDataException("it holds a damaged numpy array.");
    }

    // Nothing is copied yet.
    private (PyObject Type, object[] Shape, ReadOnlyMemory<byte> Data, bool Fortran)? ArrayParts() =>
        (ClassName.Replace("._core.", ".core.", StringComparison.Ordinal), Arguments, State) switch
        {
            ("numpy.core.multiarray.scalar", [PyObject type, ReadOnlyMemory<byte> data], _) => (type, [], data, false),
            (
                "numpy.core.multiarray._reconstruct",
                _,
                object[]
                    and [_, object[] shape, PyObject type, bool fortran, ReadOnlyMemory<byte> data]
            ) => (type, shape, data, fortran),
            (
                "numpy.core.numeric._frombuffer",
                [ReadOnlyMemory<byte> data, PyObject type, object[] shape, string order],
                _
            ) => (type, shape, data, order == "F"),
            _ => null,
        };
}
