using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Memory;
using Apache.Arrow.Types;

namespace Ddram.Formats.Tables;

/// <summary>
/// An Arrow file, in the stream form that Hugging Face's datasets writes, or in the file form, which is also called
/// Feather. That is a stream between a magic number and an index, so both are read as streams.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its reader holds only managed memory, and leaves the file open.")]
internal sealed class ArrowTable : Table
{
    private readonly StreamSlice _file;
    private readonly LimitedAllocator _allocator = new();
    private readonly ArrowStreamReader _reader;
    private readonly List<ArrowMessage> _batches = [];
    private readonly List<int> _firstRows = [];

    public ArrowTable(StreamSlice file)
    {
        _file = file;
        var messages = ListMessages(file);
        foreach (var batch in messages.Where(message => message is { Content: ArrowContent.Rows, Rows: > 0 }))
        {
            RequireFewRows(batch.Rows);
            _batches.Add(batch);
            _firstRows.Add(Rows);
            Rows += (int)batch.Rows;
            RequireFewRows(Rows);
        }

        file.Position = messages[0].Start;
        _reader = new ArrowStreamReader(file, _allocator, new CompressionCodecFactory(), leaveOpen: true);
        var fields = _reader.Schema.FieldsList;
        ColumnNames = [.. fields.Select(field => field.Name)];
        BinaryColumns = [.. fields.SelectMany(BinaryColumnsOf)];

        // No batch can be read until the reader has met the dictionaries, which it does on its way to the first.
        if (messages is [_, { Content: ArrowContent.Dictionary } first, ..] && Rows > 0)
        {
            ReadBatch(first.Start, _batches[0].End).Dispose();
        }
    }

    public override int Rows { get; }

    public override IReadOnlyList<string> ColumnNames { get; }

    public override IReadOnlyList<TableColumn> BinaryColumns { get; }

    protected override RowBlock ReadBlock(TableColumn column, int row)
    {
        var place = PartThatHolds(_firstRows, row);
        var batch = ReadBatch(_batches[place].Start, _batches[place].End);
        var outer = batch.Column(column.Name, StringComparer.Ordinal);
        var values = outer is StructArray records
            ? records.Fields[((StructType)records.Data.DataType).GetFieldIndex(column.Field, StringComparer.Ordinal)]
            : outer;
        return new RowBlock(_firstRows[place], batch.Length, _allocator.Given, index =>
            outer.IsNull(index) || values.IsNull(index) ? null : BytesAt(values, index)
        );
    }

    /// <summary>The first is the schema.</summary>
    private static List<ArrowMessage> ListMessages(StreamSlice file)
    {
        // Zeros pad the magic number to the writer's alignment.
        const int MostAlignment = 64;
        var start = file.ReadUpTo(2 * MostAlignment).AsSpan();
        var hasIndex = start.StartsWith(ArrowFileMagic);
        file.Position = Math.Max(0, start.IndexOf(ArrowMessage.Mark));

        List<ArrowMessage> messages = [];
        for (var message = ArrowMessage.Next(file); message is not null; message = ArrowMessage.Next(file))
        {
            messages.Add(message);
            RequireFewRows(messages.Count);
        }

        if (!hasIndex && file.ReadUpTo(ArrowMessage.Mark.Length).AsSpan().SequenceEqual(ArrowMessage.Mark))
        {
            throw StreamReading.SeveralInOne("tables");
        }

        return messages is [{ Content: ArrowContent.Schema }, ..] ? messages : throw Damaged();
    }

    private static IEnumerable<TableColumn> BinaryColumnsOf(Field field)
    {
        if (field.DataType is StructType records)
        {
            return records.Fields.Where(IsBinary).Select(inner => new TableColumn(field.Name, inner.Name));
        }

        return IsBinary(field) ? [new TableColumn(field.Name)] : [];
    }

    private static bool IsBinary(Field field) =>
        field.DataType.TypeId is ArrowTypeId.Binary or ArrowTypeId.LargeBinary or ArrowTypeId.BinaryView;

    private static byte[] BytesAt(IArrowArray values, int index) =>
        values switch
        {
            BinaryArray small => small.GetBytes(index).ToArray(),
            LargeBinaryArray large => large.GetBytes(index).ToArray(),
            BinaryViewArray views => views.GetBytes(index).ToArray(),
            _ => throw Damaged(),
        };

    private RecordBatch ReadBatch(long start, long end)
    {
        RequireUnpackable(end - start, end - start);
        _allocator.Begin(end - start);
        _file.Position = start;
        return _reader.ReadNextRecordBatch() ?? throw Damaged();
    }

    /// <summary>Gives arrays, which need no disposing of, and no more of them than one batch may unpack to.</summary>
    private sealed class LimitedAllocator : MemoryAllocator
    {
        private long _packedBytes;

        public long Given { get; private set; }

        public void Begin(long packedBytes)
        {
            _packedBytes = packedBytes;
            Given = 0;
        }

        protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated)
        {
            Given += length;
            RequireUnpackable(_packedBytes, Given);
            bytesAllocated = length;
            return new ArrayOwner(new byte[length]);
        }
    }

    private sealed record ArrayOwner(Memory<byte> Memory) : IMemoryOwner<byte>
    {
        public void Dispose() { }
    }
}
