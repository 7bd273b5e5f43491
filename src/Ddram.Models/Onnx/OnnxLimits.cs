using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Ddram.Models.Onnx;

/// <summary>Counts a file's fields and nesting before it is parsed, since the parser can make 300 bytes of objects from every 2 bytes.</summary>
internal sealed class OnnxLimits(Stream stream)
{
    /// <summary>Protocol Buffers' own. A subgraph lies 3 levels below the graph that holds it.</summary>
    public const int MaxDepth = 100;

    /// <summary>A node takes about 10, and a tensor's values take 1.</summary>
    public const int MaxFields = 5_000_000;

    private int _fields;

    /// <summary>Leaves the stream where it was.</summary>
    /// <exception cref="InvalidDataException">The file is past a limit, or is not a whole message.</exception>
    public static void Check(Stream stream)
    {
        var start = stream.Position;
        new OnnxLimits(stream).Walk(ModelProto.Descriptor, stream.Length, depth: 0);
        stream.Position = start;
    }

    private void Walk(MessageDescriptor message, long end, int depth)
    {
        if (depth > MaxDepth)
        {
            throw new InvalidDataException(
                $"it is nested more than {MaxDepth} deep, the limit. Export it with fewer levels of If and Loop."
            );
        }

        while (stream.Position < end)
        {
            if (++_fields > MaxFields)
            {
                throw new InvalidDataException(
                    $"it holds more than {MaxFields:N0} fields, the limit. Export it without unrolling its loops."
                );
            }

            var tag = (uint)Varint();
            var (number, type) = (WireFormat.GetTagFieldNumber(tag), WireFormat.GetTagWireType(tag));
            var next = FieldEnd(type, end);
            if (number == 0)
            {
                throw OnnxFile.Damaged();
            }

            if (
                type == WireFormat.WireType.LengthDelimited
                && message.FindFieldByNumber(number) is { FieldType: FieldType.Message } field
            )
            {
                Walk(field.MessageType, next, depth + 1);
            }

            stream.Position = next;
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
        return rest >= 0 && rest <= end - stream.Position ? stream.Position + rest : throw OnnxFile.Damaged();
    }

    // CodedInputStream cannot seek, and would read through all the weights.
    private long Varint()
    {
        long value = 0;
        for (var shift = 0; shift < 64 && stream.ReadByte() is >= 0 and var part; shift += 7)
        {
            value |= (long)(part & 0x7F) << shift;
            if (part < 0x80)
            {
                return value;
            }
        }

        throw OnnxFile.Damaged();
    }
}
