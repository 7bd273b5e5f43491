using Ddram.Formats.Torch;

namespace Ddram.Models.Checkpoints;

/// <summary>
/// A PyTorch module as EDM and EDM2 pickle it: its kind, settings, tensors and children. The Python source that comes
/// with it is never looked at.
/// </summary>
internal sealed class Module
{
    private const int MaxCount = 1 << 16;
    private const int MaxChildren = 1_000;

    private readonly PyObject _state;

    /// <summary>Shared by all the modules of a network, and keyed by their states.</summary>
    private readonly OrderedDictionary<PyObject, Module> _visited;

    /// <param name="path">Where it lies in the file, for messages.</param>
    public Module(string path, PyObject source)
        : this(path, source, []) { }

    private Module(string path, PyObject source, OrderedDictionary<PyObject, Module> visited)
    {
        Path = path;
        if (source is { ClassName: "torch_utils.persistence._reconstruct_persistent_obj", Arguments: [PyObject meta] })
        {
            Kind = meta["class_name"] as string ?? "";
            _state = meta["state"] as PyObject ?? source;
        }
        else
        {
            Kind = source.ClassName.Split('.')[^1];
            _state = source.State as PyObject ?? source;
        }

        _visited = visited;
        _visited.TryAdd(_state, this);
    }

    public string Path { get; }

    /// <summary>The name of its class.</summary>
    public string Kind { get; }

    /// <summary>Each module of this network that has been asked for so far, once.</summary>
    public IEnumerable<Module> Visited => _visited.Values;

    /// <summary>The names of its attributes, but for those that PyTorch gives every module.</summary>
    public IEnumerable<string> SettingNames =>
        _state.Items.Keys.Where(name => !name.StartsWith('_') && name != "training");

    /// <summary>The names of its tensors and children.</summary>
    public IEnumerable<string> PartNames =>
        NamesIn("_parameters").Concat(NamesIn("_buffers")).Concat(NamesIn("_modules"));

    /// <summary>In running order.</summary>
    public IEnumerable<(string Name, Module Module)> Children
    {
        get
        {
            if (NamesIn("_modules").Count() > MaxChildren)
            {
                throw Unsupported($"there are more than {MaxChildren:N0} layers");
            }

            return NamesIn("_modules").Select(name => (name, this[name]));
        }
    }

    public Module this[string name] => Find(name) ?? throw Unsupported($"it lacks the part '{name}'");

    /// <summary>The module that a checkpoint holds under a key, if that is a module and not a dict.</summary>
    public static Module? In(PyObject? checkpoint, string key) =>
        checkpoint?[key] is PyObject { ClassName: not ("dict" or "collections.OrderedDict") } source
            ? new Module(key, source)
            : null;

    public Module? Find(string name) =>
        Group("_modules")?[name] is PyObject child ? new Module($"{Path}.{name}", child, _visited) : null;

    /// <summary>This module, once it is known to be of this kind.</summary>
    public Module Of(string kind) =>
        Kind == kind ? this : throw Unsupported($"it is a {Kind}, where a {kind} is expected");

    /// <summary>A setting that must be there. Python's None is null.</summary>
    public object? Setting(string key) =>
        _state.Items.TryGetValue(key, out var value) ? value : throw Unsupported($"it lacks the setting '{key}'");

    public double Number(string key)
    {
        if (PyObject.Number(Setting(key)) is not { } number || double.IsNaN(number))
        {
            throw Unsupported($"its setting '{key}' is not a number");
        }

        return number;
    }

    public int Count(string key, int least = 1)
    {
        var number = Number(key);
        if (!double.IsInteger(number) || number < least || number > MaxCount)
        {
            throw Unsupported($"its setting '{key}' is {number}, and not a whole number from {least} to {MaxCount:N0}");
        }

        return (int)number;
    }

    /// <summary>As Python tests it, so 0 and None are false. A flag that is missing is refused.</summary>
    public bool Flag(string key) => Setting(key) is not null && Number(key) != 0;

    public string Choice(string key, params string[] implemented)
    {
        if (Setting(key) is not string choice || !implemented.Contains(choice))
        {
            throw Unsupported(
                $"its setting '{key}' is '{Setting(key)}', and not one of: {string.Join(", ", implemented)}"
            );
        }

        return choice;
    }

    public bool HasTensor(string name) => FindTensor(name) is not null;

    /// <param name="shape">It may hold <see cref="StateDict.Any"/>.</param>
    public Tensor Tensor(string name, params long[] shape)
    {
        if (FindTensor(name) is not { } tensor || !StateDict.Fits(tensor, shape))
        {
            throw Unsupported($"its '{name}' is missing, or does not fit the layer before it");
        }

        return tensor;
    }

    /// <summary>A tensor that the layer may be built without. Such a layer has None in its place.</summary>
    public Tensor? OptionalTensor(string name, params long[] shape) =>
        !HasTensor(name) && HasNone(name) ? null : Tensor(name, shape);

    public InvalidDataException Unsupported(string problem) =>
        new(
            $"its network is not supported: at {Path}, {problem}. "
                + "Ddram reads the pickled networks of EDM and EDM2 as they were published. Export any other to ONNX."
        );

    private bool HasNone(string name) =>
        new[] { _state, Group("_parameters") }.Any(group =>
            group?.Items.ContainsKey(name) == true && group[name] is null
        );

    private Tensor? FindTensor(string name) => (Group("_parameters")?[name] ?? Group("_buffers")?[name]) as Tensor;

    private PyObject? Group(string name) => _state[name] as PyObject;

    private IEnumerable<string> NamesIn(string group) =>
        Group(group)?.Items.Where(item => item.Value is not null).Select(item => item.Key) ?? [];
}
