using System.Collections;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;

namespace Ddram.Formats.Tables;

/// <summary>
/// The image files that one or more tables hold, a row each, in order. Several threads may read them. Nothing is kept
/// for a row, and only the latest few blocks stay unpacked.
/// </summary>
internal sealed class TableImages : IReadOnlyList<MemberFile>
{
    // Each device of a machine reads a chunk of its own, and every device has at least a core.
    private static readonly int MostBlocks = Math.Clamp(Environment.ProcessorCount, 2, 16);

    private static readonly string[] UsualNames = ["image", "img"];

    private readonly List<Part> _parts = [];
    private readonly List<int> _firstRows = [];
    private readonly List<string> _notes = [];

    // The one that was used last comes last.
    private readonly List<(Part Part, RowBlock Block)> _unpacked = [];

    // The size of the heap after the last collection that this asked for.
    private long _liveBytes;

    private TableImages() { }

    public int Count { get; private set; }

    public MemberFile this[int index]
    {
        get
        {
            var place = Table.PartThatHolds(_firstRows, index);
            return new Row(this, _parts[place], index - _firstRows[place]);
        }
    }

    /// <exception cref="InvalidDataException">It is damaged, or has no images or no clear column of them.</exception>
    public static FileChoice InFile(Stream file)
    {
        var images = new TableImages();
        images.Add(shard: null, file);
        return images.ToChoice();
    }

    /// <exception cref="InvalidDataException">The same goes for a shard, which the message names.</exception>
    public static FileChoice InShards(IEnumerable<MemberFile> shards, OpenShards open)
    {
        var images = new TableImages();
        foreach (var shard in shards)
        {
            open.Inspect(shard, file => images.Add(shard.Name, file));
        }

        Table.RequireFewRows(images.Count);
        return images.ToChoice();
    }

    public IEnumerator<MemberFile> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(row => this[row]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private FileChoice ToChoice() =>
        Count > 0
            ? new FileChoice(FolderContent.Pictures, this, [.. _notes.Distinct()])
            : throw new InvalidDataException("it has no rows.");

    private void Add(string? shard, Stream file)
    {
        var table = Table.Open(file);
        if (table.Rows > 0 && Count <= Table.MaxRows)
        {
            _parts.Add(new Part(shard, table, ChooseColumn(table)));
            _firstRows.Add(Count);
            Count += table.Rows;
        }
    }

    /// <summary>Hugging Face's datasets keeps an image as a record of its bytes and its path.</summary>
    private TableColumn ChooseColumn(Table table)
    {
        var records = table.BinaryColumns.Where(column => column.Field == "bytes").ToList();
        var candidates = records.Count > 0 ? records : [.. table.BinaryColumns.Where(column => column.Field is null)];
        if (candidates is [var only])
        {
            return only;
        }

        if (candidates.Count == 0)
        {
            throw new InvalidDataException(
                $"it has no column that holds the bytes of image files. Its columns are {Listed(table.ColumnNames)}. "
                    + "If it holds only their paths or addresses, name the images themselves."
            );
        }

        var names = Listed(candidates.Select(column => column.Name));
        var usual = candidates.Find(column => UsualNames.Contains(column.Name))
            ?? throw new InvalidDataException(
                $"its columns {names} may each hold the images. Keep one, or rename one to 'image'."
            );
        _notes.Add($"of its columns {names}, only '{usual.Name}' is used.");
        return usual;

        static string Listed(IEnumerable<string> all) => string.Join(", ", all.Select(name => $"'{name}'"));
    }

    private byte[] Read(Part part, int row)
    {
        lock (_unpacked)
        {
            var place = _unpacked.FindIndex(each => each.Part == part && each.Block.Holds(row));
            var block = place >= 0 ? _unpacked[place].Block : Unpack(part, row);
            if (place >= 0)
            {
                _unpacked.RemoveAt(place);
            }

            _unpacked.Add((part, block));
            return block.ValueAt(row - block.FirstRow)
                ?? throw new InvalidDataException(
                    "the row has no image's bytes. If it has only a path, name the folder of the images."
                );
        }
    }

    private RowBlock Unpack(Part part, int row)
    {
        // The latest stays whatever its size, since a chunk that lies across two blocks is read more than once.
        while (_unpacked.Count >= MostBlocks || (_unpacked.Count > 1 && HeldBytes() > DecodingMemory.Bytes))
        {
            _unpacked.RemoveAt(0);
        }

        CollectIfPiledUp();
        return part.Table.Read(part.Column, row);

        long HeldBytes() => _unpacked.Sum(each => each.Block.Bytes);
    }

    /// <summary>
    /// Unpacking a block leaves several times its size in large arrays, which the collector lets pile up. A collection
    /// takes longer the more is alive, so the garbage that is allowed grows with that.
    /// </summary>
    private void CollectIfPiledUp()
    {
        const long AlwaysAllowedBytes = 32 << 20;
        if (GC.GetTotalMemory(forceFullCollection: false) > _liveBytes + (_liveBytes / 4) + AlwaysAllowedBytes)
        {
            GC.Collect();
            _liveBytes = GC.GetTotalMemory(forceFullCollection: false);
        }
    }

    /// <param name="Shard">Null where the set is one file.</param>
    private sealed record Part(string? Shard, Table Table, TableColumn Column);

    private sealed class Row(TableImages images, Part part, int row)
        : MemberFile(part.Shard is null ? $"row {row}" : $"{part.Shard}, row {row}")
    {
        public override byte[] ReadAll()
        {
            var bytes = images.Read(part, row);
            RequireReadable(bytes.Length);
            return bytes;
        }

        public override byte[] ReadStart(int count)
        {
            var bytes = images.Read(part, row);
            return bytes.Length > count ? bytes[..count] : bytes;
        }
    }
}
