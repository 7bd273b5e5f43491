using System.Numerics.Tensors;
using Ddram.Formats.Torch;
using Ddram.Models.Onnx;
using Tensor = Ddram.Formats.Torch.Tensor;

namespace Ddram.Models.Extractors;

/// <summary>The named tensors of a weight file, checked as a graph takes them.</summary>
/// <param name="fileLength">In bytes.</param>
/// <param name="keep">If false, the graph gets empty constants: it can be examined but not run.</param>
internal sealed class StateDict(PyObject tensors, long fileLength, bool keep)
{
    // An ONNX file ends at 2 GB. Tensors may also share one storage, which would let a small file ask for any amount.
    private long _valuesLeft = Math.Min(500_000_000, 2 * fileLength);

    public bool Has(string name) => tensors[name] is Tensor;

    /// <summary>The length of a tensor of one axis.</summary>
    public int Length(string name)
    {
        if (Find(name).Shape is not [> 0 and var length])
        {
            throw Misshapen(name, "one axis");
        }

        return (int)length;
    }

    /// <exception cref="InvalidDataException">The tensor is missing, has another shape or is not finite.</exception>
    public float[] Floats(string name, params long[] shape)
    {
        var tensor = Find(name);
        if (!tensor.Shape.SequenceEqual(shape))
        {
            throw Misshapen(name, string.Join(" x ", shape));
        }

        var values = tensor.ToFloats();
        _valuesLeft -= values.Length;
        if (_valuesLeft < 0)
        {
            throw new InvalidDataException(
                "its weights come to more than the limit, which is 8 times its own size, and at most 2 GB. "
                    + "Export it to ONNX."
            );
        }

        if (!TensorPrimitives.IsFiniteAll<float>(values))
        {
            throw new InvalidDataException($"its tensor '{name}' holds a NaN or an infinity. Get the file again.");
        }

        return values;
    }

    /// <summary>A tensor as a constant of the graph.</summary>
    /// <param name="scales">If given, a factor for each index of the first axis.</param>
    public Value Constant(GraphBuilder graph, string name, long[] shape, float[]? scales = null)
    {
        var values = Floats(name, shape);
        if (scales is not null)
        {
            var rowLength = values.Length / scales.Length;
            for (var i = 0; i < scales.Length; i++)
            {
                var row = values.AsSpan(i * rowLength, rowLength);
                TensorPrimitives.Multiply(row, scales[i], row);
            }
        }

        return keep ? graph.Constant(values, shape) : graph.Constant([], 0);
    }

    private Tensor Find(string name) =>
        tensors[name] as Tensor ?? throw new InvalidDataException($"it has no tensor '{name}'. {WeightFile.Supported}");

    private InvalidDataException Misshapen(string name, string needed) =>
        new(
            $"its tensor '{name}' is {string.Join(" x ", Find(name).Shape)}, where {needed} is needed. "
                + $"{WeightFile.Supported}"
        );
}
