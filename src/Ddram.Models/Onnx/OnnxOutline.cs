using Ddram.Formats;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Ddram.Models.Onnx;

/// <summary>
/// Walks an ONNX file's fields before it is parsed, and copies all but the tensors' values. It counts fields and
/// nesting on the way, since the parser can make 300 bytes of objects from every 2 bytes of a file.
/// </summary>
internal sealed class OnnxOutline
{
    // Protocol Buffers' own. A subgraph lies 3 levels below the graph that holds it.
    private const int MaxDepth = 100;

    // A node takes about 10, and a tensor's values take 1.
    private const int MaxFields = 5_000_000;

    // A length is written before it is known, so it gets the most bytes that a varint of 32 bits can take.
    private const int LengthBytes = 5;

    // TensorProto's float_data, int32_data, int64_data, raw_data, double_data and uint64_data.
    private static readonly int[] ValueFields = [4, 5, 7, 9, 10, 11];

    private readonly StreamSlice _file;
    private readonly Stream _copy;
    private int _fields;

    private OnnxOutline(Stream file, Stream copy)
    {
        _file = StreamSlice.RestOf(file);
        _copy = copy;
    }

    /// <summary>Writes the file without its tensors' values, and leaves the file's stream where it was.</summary>
    /// <exception cref="InvalidDataException">The file is past a limit, or is not a whole message.</exception>
    public static void Copy(Stream file, Stream copy)
    {
        var start = file.Position;
        new OnnxOutline(file, copy).Walk(ModelProto.Descriptor, file.Length - start, depth: 0);
        file.Position = start;
    }

    private void Walk(MessageDescriptor message, long end, int depth)
    {
        if (depth > MaxDepth)
        {
            throw new InvalidDataException(
                $"it is nested more than {MaxDepth} deep, the limit. Export it with fewer levels of If and Loop."
            );
        }

        while (_file.Position < end)
        {
            _fields++;
            if (_fields > MaxFields)
            {
                throw new InvalidDataException(
                    $"it holds more than {MaxFields:N0} fields, the limit. Export it without unrolling its loops."
                );
            }

            WalkField(message, end, depth);
        }
    }

    private void WalkField(MessageDescriptor message, long end, int depth)
    {
        var start = _file.Position;
        var tag = (uint)Varint();
        var tagEnd = _file.Position;
        var number = WireFormat.GetTagFieldNumber(tag);
        var type = WireFormat.GetTagWireType(tag);
        var next = FieldEnd(type, end);
        if (number == 0)
        {
            throw OnnxFile.Damaged();
        }

        var field = message.FindFieldByNumber(number);
        if (type == WireFormat.WireType.LengthDelimited && field is { FieldType: FieldType.Message })
        {
            var content = _file.Position;
            CopyBytes(start, tagEnd);
            _file.Position = content;
            WriteWithLength(field.MessageType, next, depth + 1);
        }
        else if (message != TensorProto.Descriptor || !ValueFields.Contains(number))
        {
            CopyBytes(start, next);
        }

        _file.Position = next;
    }

    private void WriteWithLength(MessageDescriptor message, long end, int depth)
    {
        Span<byte> varint = stackalloc byte[LengthBytes];
        _copy.Write(varint);
        var start = _copy.Position;
        Walk(message, end, depth);
        var length = _copy.Position - start;
        for (var index = 0; index < LengthBytes; index++)
        {
            var more = index < LengthBytes - 1 ? 0x80 : 0;
            varint[index] = (byte)(more | (int)((length >> (7 * index)) & 0x7F));
        }

        _copy.Position = start - LengthBytes;
        _copy.Write(varint);
        _copy.Position = start + length;
    }

    private void CopyBytes(long start, long end)
    {
        Span<byte> buffer = stackalloc byte[256];
        _file.Position = start;
        while (_file.Position < end)
        {
            var part = buffer[..(int)Math.Min(buffer.Length, end - _file.Position)];
            _file.ReadExactly(part);
            _copy.Write(part);
        }
    }

    /// <summary>Reads as much of a field as tells where it ends. ONNX has no groups.</summary>
    private long FieldEnd(WireFormat.WireType type, long end)
    {
        var stated = type is WireFormat.WireType.Varint or WireFormat.WireType.LengthDelimited ? Varint() : 0;
        var rest = type switch
        {
            WireFormat.WireType.Varint => 0,
            WireFormat.WireType.Fixed32 => 4,
            WireFormat.WireType.Fixed64 => 8,
            WireFormat.WireType.LengthDelimited => stated,
            _ => -1,
        };
        if (rest < 0 || rest > end - _file.Position)
        {
            throw OnnxFile.Damaged();
        }

        return _file.Position + rest;
    }

    // CodedInputStream cannot seek, and would read through all the weights.
    private long Varint()
    {
        long value = 0;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var part = _file.ReadByte();
            if (part < 0)
            {
                break;
            }

            value |= (long)(part & 0x7F) << shift;
            if (part < 0x80)
            {
                return value;
            }
        }

        throw OnnxFile.Damaged();
    }
}
