using System.Buffers.Binary;
using System.Text.Json;
using Ddram.Formats.Torch;

namespace Ddram.Formats.Safetensors;

/// <summary>
/// Reads a safetensors file: the length of a header, the header in JSON, and then the tensors' bytes end to end.
/// </summary>
internal static class SafetensorsFile
{
    // The format's own limit.
    private const int MaxHeaderBytes = 100_000_000;
    private const int MaxTensors = 100_000;
    private const int MaxAxes = 16;

    private static readonly Dictionary<string, string> StorageTypes = new()
    {
        ["F64"] = "DoubleStorage",
        ["F32"] = "FloatStorage",
        ["F16"] = "HalfStorage",
        ["BF16"] = "BFloat16Storage",
        ["I64"] = "LongStorage",
        ["I32"] = "IntStorage",
        ["I16"] = "ShortStorage",
        ["I8"] = "CharStorage",
        ["U8"] = "ByteStorage",
        ["BOOL"] = "BoolStorage",
    };

    /// <summary>A dict of tensors by name, as <see cref="TorchFile"/> gives for a state dict. Its state is a dict of the file's metadata.</summary>
    /// <param name="stream">It must be able to seek, and stay open for as long as the tensors are read.</param>
    /// <exception cref="InvalidDataException">The file is cut off, damaged or past a limit.</exception>
    public static PyObject Read(Stream stream)
    {
        var file = StreamSlice.RestOf(stream);
        var headerBytes = BinaryPrimitives.ReadUInt64LittleEndian(file.ReadStated(sizeof(ulong)));
        if (headerBytes > MaxHeaderBytes)
        {
            throw Damaged($"its header takes {headerBytes:N0} bytes, and the limit is 100 MB");
        }

        var metadata = new PyObject("dict", []);
        var entries = ReadHeader(file.ReadStated((long)headerBytes), metadata);
        var data = StreamSlice.RestOf(file);
        var tensors = new PyObject("dict", []) { State = metadata };
        foreach (var entry in entries.OrderBy(entry => entry.Begin).ThenBy(entry => entry.End))
        {
            if (entry.Begin != data.Position)
            {
                throw Damaged($"its tensor '{entry.Name}' does not start where the one before it ends");
            }

            var storage = new Storage(entry.StorageType);
            var bytes = entry.Shape.Aggregate((double)storage.ElementSize, (product, length) => product * length);
            if (bytes != entry.End - entry.Begin)
            {
                throw Damaged($"the shape of its tensor '{entry.Name}' does not fit its bytes");
            }

            storage.Data = data.Skip(entry.End - entry.Begin);
            if (!tensors.Items.TryAdd(entry.Name, new Tensor(storage, 0, entry.Shape, Strides.Of(entry.Shape))))
            {
                throw Damaged($"it has two tensors named '{entry.Name}'");
            }
        }

        if (data.Position != data.Length)
        {
            throw Damaged($"{data.Length - data.Position:N0} bytes follow its last tensor");
        }

        return tensors;
    }

    private static InvalidDataException Damaged(string problem) =>
        new($"it is a damaged safetensors file: {problem}. If it was downloaded, get it again.");

    // Token by token, since a document of the whole header could take many times its size.
    private static List<Entry> ReadHeader(byte[] header, PyObject metadata)
    {
        var entries = new List<Entry>();
        try
        {
            var json = new Utf8JsonReader(header);
            Expect(ref json, JsonTokenType.StartObject);
            while (NextKey(ref json) is { } name)
            {
                if (name == "__metadata__")
                {
                    ReadMetadata(ref json, metadata);
                    continue;
                }

                if (entries.Count == MaxTensors)
                {
                    throw new InvalidDataException($"it holds more than {MaxTensors:N0} tensors, the limit.");
                }

                entries.Add(ReadEntry(ref json, name));
            }

            // This throws if anything but spaces follows.
            json.Read();
            return entries;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw Damaged("its header is not the JSON that the format calls for");
        }
    }

    private static void ReadMetadata(ref Utf8JsonReader json, PyObject metadata)
    {
        if (json.Read() && json.TokenType == JsonTokenType.StartObject)
        {
            while (NextKey(ref json) is { } key)
            {
                if (json.Read() && json.TokenType == JsonTokenType.String && metadata.Items.Count < MaxTensors)
                {
                    metadata.Set(key, json.GetString());
                }

                json.Skip();
            }
        }

        json.Skip();
    }

    private static Entry ReadEntry(ref Utf8JsonReader json, string name)
    {
        string? type = null;
        long[]? shape = null;
        long[]? range = null;
        Expect(ref json, JsonTokenType.StartObject);
        while (NextKey(ref json) is { } key)
        {
            switch (key)
            {
                case "dtype":
                    Expect(ref json, JsonTokenType.String);
                    type = ShortText(ref json);
                    break;
                case "shape":
                    shape = ReadLengths(ref json, most: int.MaxValue);
                    break;
                case "data_offsets":
                    range = ReadLengths(ref json, most: long.MaxValue);
                    break;
                default:
                    json.Skip();
                    break;
            }
        }

        if (type is null || shape is null || range is not [var begin, var end])
        {
            throw Damaged($"its tensor '{name}' lacks its dtype, shape or data_offsets");
        }

        if (!StorageTypes.TryGetValue(type, out var storageType))
        {
            throw new InvalidDataException(
                $"its tensor '{name}' is of the type {type}, which is not supported. Save it as F32, F16 or BF16."
            );
        }

        return new Entry(name, storageType, shape, begin, end);
    }

    private static long[] ReadLengths(ref Utf8JsonReader json, long most)
    {
        var lengths = new List<long>();
        Expect(ref json, JsonTokenType.StartArray);
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            var length = json.GetInt64();
            if (length < 0 || length > most || lengths.Count == MaxAxes)
            {
                throw new JsonException();
            }

            lengths.Add(length);
        }

        return [.. lengths];
    }

    /// <summary>The next key of the present object, or null at its end.</summary>
    private static string? NextKey(ref Utf8JsonReader json)
    {
        json.Read();
        return json.TokenType == JsonTokenType.PropertyName ? ShortText(ref json) : null;
    }

    private static string? ShortText(ref Utf8JsonReader json) =>
        json.ValueSpan.Length < Unpickler.MaxName ? json.GetString() : throw new JsonException();

    private static void Expect(ref Utf8JsonReader json, JsonTokenType type)
    {
        if (!json.Read() || json.TokenType != type)
        {
            throw new JsonException();
        }
    }

    private sealed record Entry(string Name, string StorageType, long[] Shape, long Begin, long End);
}
