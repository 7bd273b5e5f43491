namespace Ddram.Formats.Tables;

/// <summary>A column whose values are strings of bytes.</summary>
/// <param name="Field">Null unless the column holds records, of which this is one field.</param>
internal sealed record TableColumn(string Name, string? Field = null);

/// <summary>A column's values in rows that are stored, and so must be unpacked, together.</summary>
/// <param name="Bytes">The memory that it holds.</param>
/// <param name="ValueAt">Counts from the block's first row, and gives null for a row with no value.</param>
internal sealed record RowBlock(int FirstRow, int Rows, long Bytes, Func<int, byte[]?> ValueAt)
{
    public bool Holds(int row) => row >= FirstRow && row < FirstRow + Rows;
}

/// <summary>A Parquet or Arrow file, read a block of rows at a time. It serves one call at a time.</summary>
internal abstract class Table
{
    public const int MaxRows = Zip.MaxEntries;

    /// <summary>The fields within a column count too.</summary>
    public const int MaxColumns = 2_000;

    /// <summary>Of a Parquet file's footer, and of the header of each of an Arrow file's messages.</summary>
    public const int MaxHeaderBytes = 64 << 20;

    public static ReadOnlySpan<byte> ParquetMagic => "PAR1"u8;

    public static ReadOnlySpan<byte> ArrowFileMagic => "ARROW1"u8;

    public abstract int Rows { get; }

    /// <summary>The names of all its columns, whatever they hold.</summary>
    public abstract IReadOnlyList<string> ColumnNames { get; }

    public abstract IReadOnlyList<TableColumn> BinaryColumns { get; }

    /// <param name="stream">It must be able to seek, and stay open while the table is read.</param>
    /// <exception cref="InvalidDataException">It is no table, or is damaged or past a limit.</exception>
    public static Table Open(Stream stream) =>
        FileKinds.OfDataSet(stream) switch
        {
            FileKind.Parquet => Guarded(() => new ParquetTable(StreamSlice.RestOf(stream))),
            FileKind.Arrow => Guarded(() => new ArrowTable(StreamSlice.RestOf(stream))),
            _ => throw new InvalidDataException("it is neither a Parquet nor an Arrow file."),
        };

    /// <summary>Which of a table's consecutive parts a row is in, given each part's first row.</summary>
    public static int PartThatHolds(List<int> firstRows, int row)
    {
        var found = firstRows.BinarySearch(row);
        return found >= 0 ? found : ~found - 1;
    }

    public static InvalidDataException Damaged(Exception? cause = null) =>
        new("it is a table that is cut off or damaged. Get the file again.", cause);

    /// <summary>Refuses a block that would unpack to far more than real images do, or than one array holds.</summary>
    public static void RequireUnpackable(long packedBytes, long unpackedBytes)
    {
        if (unpackedBytes > Math.Min(Array.MaxLength, (1_000 * packedBytes) + (16 << 20)))
        {
            throw new InvalidDataException(
                $"it has a block of rows that unpacks to {unpackedBytes:N0} bytes. The limit is 2 GB, and 1,000 times "
                    + "the block's own size plus 16 MB. If it is not damaged, write it with fewer rows at a time."
            );
        }
    }

    public static void RequireFewRows(long rows)
    {
        if (rows > MaxRows)
        {
            throw new InvalidDataException($"it holds more than {MaxRows:N0} rows, the limit.");
        }
    }

    public static void RequireFewColumns(long columns)
    {
        if (columns > MaxColumns)
        {
            throw new InvalidDataException($"it has more than {MaxColumns:N0} columns, the limit.");
        }
    }

    public static void RequireSmallHeader(long bytes)
    {
        if (bytes > MaxHeaderBytes)
        {
            throw new InvalidDataException(
                $"it is damaged, or describes its rows in more than {MaxHeaderBytes >> 20} MB, the limit."
            );
        }
    }

    /// <summary>The block that holds a row.</summary>
    /// <exception cref="InvalidDataException">It is damaged or too large.</exception>
    public RowBlock Read(TableColumn column, int row)
    {
        var block = Guarded(() => ReadBlock(column, row));
        return block with { ValueAt = place => Guarded(() => block.ValueAt(place)) };
    }

    protected abstract RowBlock ReadBlock(TableColumn column, int row);

    // The libraries report damage with exceptions of many types, among them Exception itself.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InvalidDataException or IOException or OutOfMemoryException))
        {
            throw Damaged(error);
        }
        catch (EndOfStreamException error)
        {
            throw Damaged(error);
        }
    }
}
