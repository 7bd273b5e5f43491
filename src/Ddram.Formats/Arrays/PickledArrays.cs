using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;

namespace Ddram.Formats.Arrays;

/// <summary>A Python dict of tensors or numpy arrays.</summary>
/// <param name="file">The stream that its tensors lie in.</param>
internal sealed class PickledArrays(PyObject dict, Stream file) : INamedArrays
{
    public IEnumerable<string> Names => dict.Items.Keys;

    /// <summary>A tensor or a numpy array. Null for any other value.</summary>
    public static StoredArray? ArrayOf(object? value, Stream file) =>
        value switch
        {
            Tensor tensor => StoredArray.Of(tensor, file),
            PyObject record when record.ToArray() is { } array => StoredArray.Of(array),
            _ => null,
        };

    /// <summary>
    /// What <c>numpy.save</c> was given, where that was no array: it wraps the object in an array of no axes.
    /// </summary>
    public static object? Unwrap(object? value) =>
        value is PyObject { State: object[] and [_, object[] { Length: 0 }, _, _, List<object?> and [var item]] }
            ? item
            : value;

    public long[]? ShapeOf(string name) =>
        dict[name] switch
        {
            Tensor tensor => tensor.Shape,
            PyObject record => record.ArrayShape(),
            _ => null,
        };

    /// <summary>A pickle is not compressed, so the limit does not apply.</summary>
    public NumpyArray? Find(string name, long maxBytes)
    {
        lock (file)
        {
            return dict[name] switch
            {
                Tensor tensor => StoredArray.ToNumpy(tensor),
                PyObject record => record.ToArray(),
                string text => NumpyArray.Of(text),
                long number => NumpyArray.Of(number),
                _ => null,
            };
        }
    }

    public StoredArray Open(string name) => ArrayOf(dict[name], file) ?? throw Unpickler.Damaged();

    /// <summary>The dict under a key, if there is one.</summary>
    public PickledArrays? Inner(string name) => dict[name] is PyObject inner ? new PickledArrays(inner, file) : null;
}
