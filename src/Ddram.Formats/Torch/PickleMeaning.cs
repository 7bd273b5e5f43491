using System.Text;

namespace Ddram.Formats.Torch;

/// <summary>
/// What the names in one file stand for. A fixed list makes tensors and bytes. Any other name becomes an inert record:
/// nothing that a file names is ever run, imported or constructed.
/// </summary>
internal sealed class PickleMeaning
{
    // A checkpoint of the AFHQv2 network's size takes 85,000. A file of nothing but empty dicts allocates 300 MB on its way to the limit.
    private const int MaxWork = 2_000_000,
        MaxAxes = 16;

    private readonly Dictionary<string, byte[]> _encoded = new(ReferenceEqualityComparer.Instance);
    private int _work;
    private bool _isNested;

    /// <summary>The storages that persistent ids have named, by key.</summary>
    public Dictionary<string, Storage> Storages { get; private set; } = [];

    /// <summary>Counts values and operations, which bounds the time and memory that a file can take.</summary>
    public void Spend(int amount)
    {
        if ((_work += amount) > MaxWork)
        {
            throw new InvalidDataException(
                $"it holds more than {MaxWork:N0} separate values, which no checkpoint does."
            );
        }
    }

    public object? Call(string name, object?[] arguments) =>
        (name, arguments) switch
        {
            (
                "torch._utils._rebuild_tensor_v2"
                    or "torch._utils._rebuild_tensor",
                [Storage storage, long offset and >= 0, object?[] shape, object?[] strides, ..]
            ) when shape.Length == strides.Length => new Tensor(storage, offset, Lengths(shape), Lengths(strides)),
            ("torch._utils._rebuild_parameter" or "torch._utils._rebuild_parameter_with_state", [Tensor tensor, ..]) =>
                tensor,
            ("torch.storage._load_from_bytes", [ReadOnlyMemory<byte> bytes]) when !_isNested => Nested(bytes),
            ("_codecs.encode", [string text, "latin1"]) => Latin1(text),
            ("collections.OrderedDict", [List<object?> pairs]) => FromPairs(name, pairs),
            ("copyreg._reconstructor" or "copy_reg._reconstructor", [PyName type, ..]) => new PyObject(type.Text, []),
            _ => new PyObject(name, arguments),
        };

    public Storage Persistent(object? id) =>
        id is object?[] and ["storage", PyName type, string { Length: < 1_000 } key, ..]
            ? Storages.GetValueOrDefault(key) ?? (Storages[key] = new Storage(type.Text.Split('.')[^1]))
            : throw Unpickler.Damaged();

    /// <summary>Five pickles (a magic number, the protocol, facts of the system, the object, the storages' keys), then each storage's count and bytes.</summary>
    public object? ReadLegacy(Unpickler pickles)
    {
        pickles.Load();
        pickles.Load();
        var value = pickles.Load();
        foreach (var key in pickles.Load() as List<object?> ?? throw Unpickler.Damaged())
        {
            var storage = Storages.GetValueOrDefault(key as string ?? "") ?? throw Unpickler.Damaged();
            storage.Bytes = pickles.Take(Math.Clamp(pickles.Unsigned(8), -1, int.MaxValue) * storage.ElementSize);
        }

        return value;
    }

    /// <summary>Whether a file's first pickle is the legacy form's magic number.</summary>
    public static bool IsLegacyMagic(object? first) =>
        first is ReadOnlyMemory<byte> number
        && number.Span.SequenceEqual((ReadOnlySpan<byte>)[0x6C, 0xFC, 0x9C, 0x46, 0xF9, 0x20, 0x6A, 0xA8, 0x50, 0x19]);

    private static long[] Lengths(object?[] values) =>
        values.Length <= MaxAxes
            ?
            [
                .. values.Select(value =>
                    value is long length and >= 0 and <= int.MaxValue ? length : throw Unpickler.Damaged()
                ),
            ]
            : throw Unpickler.Damaged();

    private object? Nested(ReadOnlyMemory<byte> bytes)
    {
        var outer = Storages;
        (_isNested, Storages) = (true, []);
        var pickles = new Unpickler(bytes, this);
        var value = IsLegacyMagic(pickles.Load()) ? ReadLegacy(pickles) : throw Unpickler.Damaged();
        (_isNested, Storages) = (false, outer);
        return value;
    }

    // Protocol 2 has no bytes, and spells them as text. A file may ask for one text any number of times.
    private ReadOnlyMemory<byte> Latin1(string text) =>
        _encoded.GetValueOrDefault(text) ?? (_encoded[text] = Encoding.Latin1.GetBytes(text));

    // Python 2 gives an OrderedDict its items as an argument.
    private PyObject FromPairs(string name, List<object?> pairs)
    {
        Spend(pairs.Count);
        var dict = new PyObject(name, []);
        foreach (var pair in pairs.OfType<IList<object?>>().Where(pair => pair.Count == 2))
        {
            dict.Set(pair[0], pair[1]);
        }

        return dict;
    }
}
