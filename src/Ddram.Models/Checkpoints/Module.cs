using Ddram.Formats.Torch;

namespace Ddram.Models.Checkpoints;

/// <summary>A PyTorch module in an EDM checkpoint: its kind, settings, tensors and children. Its Python source is never looked at.</summary>
internal sealed class Module
{
    private const int MaxLength = 1 << 16;

    private readonly PyObject _state;

    /// <param name="path">Where it lies in the network, for messages.</param>
    public Module(string path, PyObject source)
    {
        Path = path;
        (Kind, _state) = source
            is { ClassName: "torch_utils.persistence._reconstruct_persistent_obj", Arguments: [PyObject meta] }
            ? (meta["class_name"] as string ?? "", meta["state"] as PyObject ?? source)
            : (source.ClassName.Split('.')[^1], source.State as PyObject ?? source);
    }

    public string Path { get; }

    public string Kind { get; }

    /// <summary>In running order.</summary>
    public IEnumerable<(string Name, Module Module)> Children =>
        from name in (_state["_modules"] as PyObject)?.Items.Keys ?? Enumerable.Empty<string>()
        let child = Find(name)
        where child is not null
        select (name, child);

    public Module this[string name] => Find(name) ?? throw Unsupported($"it lacks the part '{name}'");

    public Module? Find(string name) =>
        (_state["_modules"] as PyObject)?[name] is PyObject child ? new Module($"{Path}.{name}", child) : null;

    public Module Of(string kind) =>
        Kind == kind ? this : throw Unsupported($"it is a {Kind}, where a {kind} is expected");

    public double Number(string key) =>
        PyObject.Number(_state[key]) is { } number && !double.IsNaN(number)
            ? number
            : throw Unsupported($"it lacks the setting '{key}'");

    public int Count(string key, int least = 1) =>
        Number(key) is var number && double.IsInteger(number) && number >= least && number <= MaxLength
            ? (int)number
            : throw Unsupported(
                $"its setting '{key}' is {number}, and not a whole number from {least} to {MaxLength:N0}"
            );

    public bool Flag(string key) => PyObject.Number(_state[key]) is not (null or 0);

    public Tensor? FindTensor(string name) =>
        ((_state["_parameters"] as PyObject)?[name] ?? (_state["_buffers"] as PyObject)?[name]) as Tensor;

    /// <param name="shape">−1 stands for any length.</param>
    public Tensor Tensor(string name, params long[] shape) =>
        FindTensor(name) is { } tensor
        && tensor.Shape.Length == shape.Length
        && tensor
            .Shape.Zip(shape)
            .All(axis => axis.First is > 0 and <= MaxLength && (axis.Second < 0 || axis.First == axis.Second))
            ? tensor
            : throw Unsupported($"its '{name}' is missing, or does not fit the layer before it");

    public float[] Bias(long length) =>
        FindTensor("bias") is null ? new float[length] : Tensor("bias", length).ToFloats();

    public InvalidDataException Unsupported(string problem) =>
        new(
            $"its network is not supported: at {Path}, {problem}. Ddram imports the DDPM++, NCSN++ and ADM networks of EDM (2022). Export any other to ONNX."
        );
}
