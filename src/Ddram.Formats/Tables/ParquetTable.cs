using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace Ddram.Formats.Tables;

/// <summary>
/// A Parquet file. Parquet.Net decodes a whole row group at once, and pyarrow puts up to a million rows in one. So the
/// library never sees the file: it is shown the footer, and then one page at a time as if that were the whole group.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its own stream is only managed memory.")]
internal sealed class ParquetTable : Table
{
    // The numbers are those of FileMetaData and its parts in the format's parquet.thrift.
    private static readonly ThriftField[] SchemaElementFields =
    [
        new(1, ThriftType.Int32), // type
        new(2, ThriftType.Int32), // type_length
        new(3, ThriftType.Int32), // repetition_type
        new(4, ThriftType.Binary), // name
        new(5, ThriftType.Int32), // num_children
        new(6, ThriftType.Int32), // converted_type
        new(7, ThriftType.Int32), // scale
        new(8, ThriftType.Int32), // precision
    ];

    private static readonly ThriftField ColumnMetaDataField = new(
        3,
        ThriftType.Struct,
        new(3, ThriftType.Binary) { IsList = true }, // path_in_schema
        new(4, ThriftType.Int32), // codec
        new(7, ThriftType.Int64), // total_compressed_size
        new(9, ThriftType.Int64), // data_page_offset
        new(11, ThriftType.Int64) // dictionary_page_offset
    );

    private static readonly ThriftField[] RowGroupFields =
    [
        new(1, ThriftType.Struct, ColumnMetaDataField) { IsList = true }, // columns
        new(3, ThriftType.Int64), // num_rows
    ];

    private static readonly ThriftField SchemaField = new(2, ThriftType.Struct, SchemaElementFields) { IsList = true };
    private static readonly ThriftField RowGroupsField = new(4, ThriftType.Struct, RowGroupFields) { IsList = true };

    private readonly StreamSlice _file;
    private readonly MemoryStream _shown = new();
    private readonly Dictionary<TableColumn, DataField> _fields = [];
    private readonly List<ParquetRowGroupReader> _groups;
    private readonly List<int> _firstRows = [];

    // Only those of the latest group are kept.
    private PageList? _listed;

    public ParquetTable(StreamSlice file)
    {
        _file = file;
        var reader = OpenFooter();
        var schema = reader.Schema;
        ColumnNames = [.. schema.Fields.Select(field => field.Name)];
        foreach (var field in schema.Fields)
        {
            AddBinaryColumns(field);
        }

        _groups = [.. reader.RowGroups.Where(group => group.RowCount > 0)];
        foreach (var group in _groups)
        {
            RequireFewRows(group.RowCount);
            _firstRows.Add(Rows);
            Rows += (int)group.RowCount;
            RequireFewRows(Rows);
        }
    }

    public override int Rows { get; }

    public override IReadOnlyList<string> ColumnNames { get; }

    public override IReadOnlyList<TableColumn> BinaryColumns => [.. _fields.Keys];

    protected override RowBlock ReadBlock(TableColumn column, int row)
    {
        var place = PartThatHolds(_firstRows, row);
        var group = _groups[place];
        var field = _fields[column];
        if (_listed is null || _listed.Group != group || _listed.Field != field)
        {
            _listed = ListPages(group, field, _firstRows[place]);
        }

        var pagePlace = PartThatHolds(_listed.FirstRows, row);
        var page = _listed.Pages[pagePlace];
        ParquetPage[] needed = page.UsesDictionary ? [_listed.Dictionary ?? throw Damaged(), page] : [page];
        var values = Decode(group, field, needed);
        var bytes = needed.Sum(each => (long)each.UnpackedBytes);
        return new RowBlock(_listed.FirstRows[pagePlace], page.Rows, bytes, index => values[index]?.ToArray());
    }

    private static bool IsBinary(Field field) =>
        field is DataField { MaxRepetitionLevel: 0 } data && data.ClrType == typeof(ReadOnlyMemory<byte>);

    private ParquetReader OpenFooter()
    {
        // The file ends with the footer, the footer's length and the magic number.
        const int EndBytes = 8;
        var end = _file.ReadAt(_file.Length - EndBytes, EndBytes);
        if (!end.AsSpan().EndsWith(ParquetMagic))
        {
            throw Damaged();
        }

        var length = BinaryPrimitives.ReadUInt32LittleEndian(end);
        RequireSmallHeader(length);
        using var stored = new MemoryStream(_file.ReadAt(_file.Length - EndBytes - length, length));
        var filter = new ThriftFilter(stored, [SchemaField, RowGroupsField]);
        RequireFewColumns(filter[SchemaField] ?? 0);

        var footer = filter.Copy;
        BinaryPrimitives.WriteInt32LittleEndian(end, footer.Length);
        _shown.Write([.. ParquetMagic, .. footer, .. end]);

        // A stream in memory never makes the library wait.
        return ParquetReader.CreateAsync(_shown).GetAwaiter().GetResult();
    }

    private void AddBinaryColumns(Field field)
    {
        if (IsBinary(field))
        {
            _fields[new TableColumn(field.Name)] = (DataField)field;
        }

        foreach (var inner in (field as StructField)?.Fields.Where(IsBinary) ?? [])
        {
            _fields[new TableColumn(field.Name, inner.Name)] = (DataField)inner;
        }
    }

    private PageList ListPages(ParquetRowGroupReader group, DataField field, int firstRow)
    {
        var stored = group.GetMetadata(field)?.MetaData ?? throw Damaged();
        var start = stored.DictionaryPageOffset is > 0 and var offset ? offset : stored.DataPageOffset;
        var column = new StreamSlice(_file, start, stored.TotalCompressedSize);
        var list = new PageList(group, field);
        long rows = 0;
        while (rows < group.RowCount)
        {
            var page = new ParquetPage(column);
            if (page.IsDictionary)
            {
                list.Dictionary = page;
            }
            else if (page.Rows > 0)
            {
                list.Pages.Add(page);
                list.FirstRows.Add(firstRow + (int)rows);
                rows += page.Rows;
            }
        }

        return rows == group.RowCount ? list : throw Damaged();
    }

    /// <param name="pages">A page of rows, after its dictionary if it uses one.</param>
    private ReadOnlyMemory<byte>?[] Decode(ParquetRowGroupReader group, DataField field, ParquetPage[] pages)
    {
        var rows = pages[^1].Rows;
        var values = new ReadOnlyMemory<byte>[rows];
        var levels = new int[rows];
        var chunk = group.GetMetadata(field) ?? throw Damaged();
        var stored = chunk.MetaData ?? throw Damaged();
        try
        {
            chunk.MetaData = Show(pages, stored);
            group.ReadRawAsync(field, values.AsMemory(), levels.AsMemory(), null).AsTask().GetAwaiter().GetResult();
        }
        finally
        {
            chunk.MetaData = stored;
            _shown.SetLength(0);
            _shown.Capacity = 0;
        }

        // A row has a value only if it is defined at every level, and the values leave no gaps for the other rows.
        var byRow = new ReadOnlyMemory<byte>?[rows];
        var taken = 0;
        for (var row = 0; row < rows; row++)
        {
            if (levels[row] == field.MaxDefinitionLevel)
            {
                byRow[row] = values[taken];
                taken++;
            }
        }

        return byRow;
    }

    /// <summary>Puts the pages where the library reads, and describes a column that has only those.</summary>
    private ColumnMetaData Show(ParquetPage[] pages, ColumnMetaData stored)
    {
        var bytes = ParquetMagic.Length + pages.Sum(page => page.StoredBytes);
        RequireUnpackable(bytes, bytes);
        _shown.SetLength(0);
        _shown.Capacity = (int)bytes;
        _shown.Write(ParquetMagic);
        foreach (var page in pages)
        {
            page.AppendTo(_shown, stored.Codec);
        }

        return new ColumnMetaData
        {
            PathInSchema = stored.PathInSchema,
            Codec = stored.Codec,
            NumValues = pages[^1].Rows,
            DataPageOffset = ParquetMagic.Length,
        };
    }

    /// <summary>The pages of one column in one row group.</summary>
    private sealed record PageList(ParquetRowGroupReader Group, DataField Field)
    {
        public ParquetPage? Dictionary { get; set; }

        public List<ParquetPage> Pages { get; } = [];

        public List<int> FirstRows { get; } = [];
    }
}
