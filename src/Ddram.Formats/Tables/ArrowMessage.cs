using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Ddram.Formats.Tables;

internal enum ArrowContent
{
    Schema = 1,
    Dictionary,
    Rows,
}

/// <summary>
/// Where one message of an Arrow file lies. Apache.Arrow cannot step over a message without reading its body, and it
/// believes the lengths and the nesting in a header. So each header is looked at here first.
/// </summary>
internal sealed record ArrowMessage(ArrowContent Content, long Start, long End, long Rows)
{
    private const int MaxDepth = 32;

    // The places of fields, from the format's Message.fbs and Schema.fbs.
    private const int MessageContent = 1;
    private const int MessageHeader = 2;
    private const int MessageBodyLength = 3;
    private const int DictionaryData = 1;
    private const int BatchLength = 0;
    private const int BatchNodes = 1;
    private const int BatchBuffers = 2;
    private const int BatchVariadicCounts = 4;
    private const int SchemaFields = 1;
    private const int SchemaMetadata = 2;
    private const int FieldName = 0;
    private const int FieldKind = 2;
    private const int FieldType = 3;
    private const int FieldChildren = 5;
    private const int FieldMetadata = 6;

    /// <summary>Every message starts with this, and so does a file in the stream form.</summary>
    public static ReadOnlySpan<byte> Mark => [0xFF, 0xFF, 0xFF, 0xFF];

    /// <summary>Steps over the next message. Null at the mark that ends them all.</summary>
    public static ArrowMessage? Next(StreamSlice file)
    {
        var start = file.Position;
        var prefix = file.ReadStated(Mark.Length + sizeof(int));
        if (!prefix.AsSpan().StartsWith(Mark))
        {
            throw Table.Damaged();
        }

        var length = BinaryPrimitives.ReadUInt32LittleEndian(prefix.AsSpan(Mark.Length));
        if (length == 0)
        {
            return null;
        }

        Table.RequireSmallHeader(length);
        var message = FlatTable.RootOf(file.ReadStated(length));
        file.Skip(message.Int64(MessageBodyLength));
        var content = (ArrowContent)message.Byte(MessageContent);
        var header = message.Inner(MessageHeader) ?? throw Table.Damaged();
        if (content == ArrowContent.Schema)
        {
            CheckSchema(header);
            return new ArrowMessage(content, start, file.Position, Rows: 0);
        }

        var batch = content switch
        {
            ArrowContent.Dictionary => header.Inner(DictionaryData),
            ArrowContent.Rows => header,
            _ => null,
        };
        return new ArrowMessage(content, start, file.Position, CountRows(batch ?? throw Table.Damaged()));
    }

    private static long CountRows(FlatTable batch)
    {
        const int PairBytes = 2 * sizeof(long);
        _ = batch.Items(BatchNodes, PairBytes);
        var buffers = batch.Items(BatchBuffers, PairBytes).Length / PairBytes;
        var furtherBuffers = MemoryMarshal.Cast<byte, long>(batch.Items(BatchVariadicCounts, sizeof(long)));
        var rows = batch.Int64(BatchLength);
        return rows < 0 || furtherBuffers.ContainsAnyExceptInRange(0, buffers) ? throw Table.Damaged() : rows;
    }

    private static void CheckSchema(FlatTable schema)
    {
        const int Timestamp = 10;
        const int Union = 14;
        const int ZoneOrTypeIds = 1;

        var columns = 0;

        // Many fields may point to one long text, of which each would get a copy.
        long textBytes = 0;
        CheckMetadata(schema.Tables(SchemaMetadata));
        CheckFields(schema.Tables(SchemaFields), depth: 0);

        void CheckFields(FlatTable[] fields, int depth)
        {
            columns += fields.Length;
            Table.RequireFewColumns(columns);
            foreach (var field in fields)
            {
                Count(field.Items(FieldName, itemBytes: 1));
                CheckMetadata(field.Tables(FieldMetadata));
                if (field.Byte(FieldKind) is (Timestamp or Union) and var kind && field.Inner(FieldType) is { } type)
                {
                    Count(type.Items(ZoneOrTypeIds, kind == Union ? sizeof(int) : 1));
                }

                CheckFields(depth < MaxDepth ? field.Tables(FieldChildren) : throw Table.Damaged(), depth + 1);
            }
        }

        void CheckMetadata(FlatTable[] pairs)
        {
            foreach (var pair in pairs)
            {
                Count(pair.Items(field: 0, itemBytes: 1));
                Count(pair.Items(field: 1, itemBytes: 1));
            }
        }

        void Count(ReadOnlySpan<byte> text)
        {
            textBytes += sizeof(int) + text.Length;
            Table.RequireSmallHeader(textBytes);
        }
    }
}
