using System.Runtime.InteropServices;
using System.Text;

namespace Ddram.Formats.Torch;

/// <summary>
/// What the names in one file stand for. A fixed list makes tensors and bytes. Any other name becomes an inert record:
/// nothing that a file names is ever run, imported or constructed.
/// </summary>
internal sealed class PickleMeaning
{
    /// <summary>In a plain pickle, each storage is a call of this on a whole file in the legacy form.</summary>
    public const string LoadStorage = "torch.storage._load_from_bytes";

    /// <summary>So many bytes of text count as one more value.</summary>
    public const int TextBytesPerValue = 64;

    // A checkpoint of the AFHQv2 network's size takes 85,000. A file of empty dicts allocates 300 MB to get this far.
    private const int MaxValues = 2_000_000;
    private const int MaxAxes = 16;

    private readonly Dictionary<string, byte[]> _encoded = new(ReferenceEqualityComparer.Instance);
    private long _values;
    private long _heldBytes;
    private bool _isNested;

    /// <summary>The storages that persistent ids have named, by key.</summary>
    public Dictionary<string, Storage> Storages { get; private set; } = [];

    /// <summary>Whether a file's first pickle is the legacy form's magic number.</summary>
    public static bool IsLegacyMagic(object? first) =>
        first is ReadOnlyMemory<byte> number
        && number.Span.SequenceEqual((ReadOnlySpan<byte>)[0x6C, 0xFC, 0x9C, 0x46, 0xF9, 0x20, 0x6A, 0xA8, 0x50, 0x19]);

    /// <summary>Counts values and operations, which bounds the time and memory that a file can take.</summary>
    public void Spend(long amount)
    {
        _values += amount;
        if (_values > MaxValues)
        {
            throw new InvalidDataException(
                $"it holds more than {MaxValues:N0} separate values, which no checkpoint does."
            );
        }
    }

    /// <summary>Counts the bytes that are read into memory, which a tensor's are not.</summary>
    public void Hold(long bytes)
    {
        _heldBytes += bytes;
        if (_heldBytes > Array.MaxLength)
        {
            throw new InvalidDataException("what it holds besides tensors is too large: the limit is 2 GB.");
        }

        // One storage's bytes may be parsed any number of times, and hold nothing long but its data.
        Spend(_isNested ? bytes / TextBytesPerValue : 0);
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
            (LoadStorage, [StreamSlice bytes]) when !_isNested => ReadNested(bytes),
            (LoadStorage, [ReadOnlyMemory<byte> bytes]) when !_isNested => ReadNested(AsStream(bytes)),
            ("_codecs.encode", [string text, "latin1"]) => Latin1(text),
            ("collections.OrderedDict", [List<object?> pairs]) => FromPairs(name, pairs),
            ("copyreg._reconstructor" or "copy_reg._reconstructor", [PyName type, ..]) => new PyObject(type.Text, []),
            _ => new PyObject(name, arguments),
        };

    public Storage Persistent(object? id)
    {
        if (id is not (object?[] and ["storage", PyName type, string { Length: < Unpickler.MaxName } key, ..]))
        {
            throw Unpickler.Damaged();
        }

        if (!Storages.TryGetValue(key, out var storage))
        {
            storage = new Storage(type.Text.Split('.')[^1]);
            Storages[key] = storage;
        }

        return storage;
    }

    /// <summary>
    /// Reads what follows the legacy form's magic number: four pickles (the protocol, facts of the system, the object
    /// and the storages' keys), then each storage's count and bytes.
    /// </summary>
    public object? ReadLegacy(Unpickler pickles)
    {
        pickles.Load();
        pickles.Load();
        var value = pickles.Load();
        if (pickles.Load() is not List<object?> keys)
        {
            throw Unpickler.Damaged();
        }

        foreach (var key in keys)
        {
            var storage = Storages.GetValueOrDefault(key as string ?? "") ?? throw Unpickler.Damaged();

            // Clamped so that the product cannot overflow. Either bound is refused as cut off.
            var count = Math.Clamp(pickles.Unsigned(8), -1, long.MaxValue / sizeof(double));
            storage.Data = pickles.Skip(count * storage.ElementSize);
        }

        return value;
    }

    private static long[] Lengths(object?[] values)
    {
        if (values.Length > MaxAxes || !values.All(value => value is long and >= 0L and <= (long)int.MaxValue))
        {
            throw Unpickler.Damaged();
        }

        return [.. values.Cast<long>()];
    }

    // One byte string may be named many times, so it is not copied.
    private static MemoryStream AsStream(ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out var part) && part.Array is { } array
            ? new MemoryStream(array, part.Offset, part.Count)
            : new MemoryStream(bytes.ToArray());

    private object? ReadNested(Stream bytes)
    {
        // Its storages have keys of their own.
        var outer = Storages;
        Storages = [];
        _isNested = true;
        var pickles = new Unpickler(new StreamSlice(bytes, 0, bytes.Length), this);
        if (!IsLegacyMagic(pickles.Load()))
        {
            throw Unpickler.Damaged();
        }

        var value = ReadLegacy(pickles);
        _isNested = false;
        Storages = outer;
        return value;
    }

    // Protocol 2 has no bytes, and spells them as text. A file may ask for one text any number of times.
    private ReadOnlyMemory<byte> Latin1(string text)
    {
        if (!_encoded.TryGetValue(text, out var bytes))
        {
            bytes = Encoding.Latin1.GetBytes(text);
            _encoded[text] = bytes;
        }

        return bytes;
    }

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
