using System.Numerics.Tensors;
using Ddram.Formats.Torch;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Tensor = Ddram.Formats.Torch.Tensor;

namespace Ddram.Models.Checkpoints;

/// <summary>A network's tensors by name. It checks each as it is taken, and remembers which were.</summary>
internal sealed class StateDict
{
    /// <summary>In an expected shape, any length.</summary>
    public const long Any = -1;

    private const int MaxLength = 1 << 16;

    // What PyTorch's wrappers for parallel training, compiling and checkpointing put into a name.
    private static readonly string[] Wrappers =
    [
        "module",
        "_orig_mod",
        "_fsdp_wrapped_module",
        "_checkpoint_wrapped_module",
    ];

    private readonly OrderedDictionary<string, object?> _items = [];
    private readonly HashSet<string> _taken = [];
    private readonly bool _readsValues;

    /// <param name="readsValues">
    /// If false, only the tensors' headers are read and every value is 0, which is enough to check and describe a model.
    /// </param>
    public StateDict(PyObject tensors, bool readsValues)
    {
        _readsValues = readsValues;
        foreach (var (name, value) in tensors.Items)
        {
            if (!_items.TryAdd(Unwrapped(name), value))
            {
                throw new InvalidDataException($"it has two tensors named '{Unwrapped(name)}'.");
            }
        }
    }

    public IEnumerable<string> Names => _items.Keys;

    /// <summary>Whether a tensor's shape is the one expected, with no axis empty or past the limit.</summary>
    public static bool Fits(Tensor tensor, long[] expected) =>
        tensor.Shape.Length == expected.Length
        && tensor.Shape.All(length => length is > 0 and <= MaxLength)
        && tensor.Shape.Zip(expected, (length, wanted) => wanted == Any || length == wanted).All(fits => fits);

    /// <summary>A tensor's name as the bare network has it.</summary>
    public static string Unwrapped(string name) =>
        string.Join('.', name.Split('.').Where(part => !Wrappers.Contains(part)));

    public bool Has(string name) => _items.GetValueOrDefault(name) is Tensor;

    public bool HasAnyUnder(string prefix) => Names.Any(name => name.StartsWith(prefix, StringComparison.Ordinal));

    /// <exception cref="InvalidDataException">The tensor is missing, or has another shape.</exception>
    public int[] Shape(string name, params long[] expected) =>
        [.. Find(name, expected).Shape.Select(length => (int)length)];

    /// <exception cref="InvalidDataException">The tensor is missing, has another shape or is not finite.</exception>
    public float[] Take(string name, params long[] expected)
    {
        var tensor = Find(name, expected);
        if (!tensor.IsFloatingPoint)
        {
            throw new InvalidDataException($"its tensor '{name}' holds integers. Quantised weights are not supported.");
        }

        var values = _readsValues ? tensor.ToFloats() : new float[tensor.CheckedCount()];
        if (_readsValues && !TensorPrimitives.IsFiniteAll<float>(values))
        {
            throw new InvalidDataException($"its tensor '{name}' holds a NaN or an infinity.");
        }

        _taken.Add(name);
        return values;
    }

    /// <summary>A tensor as a float32 constant of the graph.</summary>
    /// <param name="scales">If given, a factor for each index of the first axis.</param>
    public Value Constant(GraphBuilder graph, string name, long[] shape, float[]? scales = null)
    {
        var values = Take(name, shape);
        if (scales is not null && _readsValues)
        {
            var rowLength = values.Length / scales.Length;
            for (var i = 0; i < scales.Length; i++)
            {
                var row = values.AsSpan(i * rowLength, rowLength);
                TensorPrimitives.Multiply(row, scales[i], row);
            }
        }

        return graph.Weights(ElementType.Float32, values, shape);
    }

    /// <summary>A linear layer's <c>weight</c> and <c>bias</c>.</summary>
    public Kernel Linear(string layer, long outputs, int inputs)
    {
        var found = Shape($"{layer}.weight", outputs, inputs)[0];
        return new Kernel(Take($"{layer}.weight", found, inputs), found, inputs, Size: 1, Take($"{layer}.bias", found));
    }

    /// <summary>A convolution's <c>weight</c> and <c>bias</c>.</summary>
    public Kernel Convolution(string layer, int outputs, int inputs, int size) =>
        new(
            Take($"{layer}.weight", outputs, inputs, size, size),
            outputs,
            inputs,
            size,
            Take($"{layer}.bias", outputs)
        );

    /// <summary>
    /// A tensor that no layer took belongs to a variant of the network, whose samples would be wrong.
    /// </summary>
    /// <param name="network">Its name, for the message.</param>
    /// <param name="unneeded">How the names of the parts that sampling does not use begin.</param>
    public void RefuseUnused(string network, params string[] unneeded)
    {
        var unused = Names
            .Where(name => !_taken.Contains(name))
            .Where(name => !unneeded.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)))
            .ToList();
        if (unused.Count > 0)
        {
            var named = string.Join(", ", unused.Take(4).Select(name => $"'{name}'"));
            var rest = unused.Count > 4 ? $" and {unused.Count - 4} more" : "";
            throw new InvalidDataException(
                $"it holds tensors that {network} does not have: {named}{rest}. "
                    + "Ddram does not implement this variant. Export it to ONNX."
            );
        }
    }

    private Tensor Find(string name, long[] expected)
    {
        if (_items.GetValueOrDefault(name) is not Tensor tensor)
        {
            throw new InvalidDataException($"it lacks the tensor '{name}'.");
        }

        if (!Fits(tensor, expected))
        {
            var needed = expected.Select(length => length == Any ? $"(1 to {MaxLength:N0})" : $"{length}");
            throw new InvalidDataException(
                $"its tensor '{name}' is {string.Join(" x ", tensor.Shape)}, "
                    + $"where {string.Join(" x ", needed)} is needed."
            );
        }

        return tensor;
    }
}
