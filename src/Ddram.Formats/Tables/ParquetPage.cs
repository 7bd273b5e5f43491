using System.IO.Hashing;
using Parquet.Meta;

namespace Ddram.Formats.Tables;

/// <summary>The header of one page of a Parquet column, which is the least that can be unpacked by itself.</summary>
internal sealed class ParquetPage
{
    // The numbers are those of PageHeader in the format's parquet.thrift.
    private static readonly ThriftField Kind = new(1, ThriftType.Int32);
    private static readonly ThriftField Unpacked = new(2, ThriftType.Int32);
    private static readonly ThriftField Packed = new(3, ThriftType.Int32);
    private static readonly ThriftField Checksum = new(4, ThriftType.Int32);
    private static readonly ThriftField ValuesV1 = new(1, ThriftType.Int32);
    private static readonly ThriftField EncodingV1 = new(2, ThriftType.Int32);
    private static readonly ThriftField Entries = new(1, ThriftType.Int32);
    private static readonly ThriftField ValuesV2 = new(1, ThriftType.Int32);
    private static readonly ThriftField NullsV2 = new(2, ThriftType.Int32);
    private static readonly ThriftField EncodingV2 = new(4, ThriftType.Int32);
    private static readonly ThriftField LevelBytesV2 = new(5, ThriftType.Int32);
    private static readonly ThriftField IsPackedV2 = new(7, ThriftType.True);
    private static readonly ThriftField[] Header =
    [
        Kind,
        Unpacked,
        Packed,
        Checksum,
        new(5, ThriftType.Struct, ValuesV1, EncodingV1),
        new(7, ThriftType.Struct, Entries),
        new(8, ThriftType.Struct, ValuesV2, NullsV2, EncodingV2, LevelBytesV2, IsPackedV2),
    ];

    private readonly byte[] _header;
    private readonly StreamSlice _body;
    private readonly uint? _checksum;
    private readonly bool _isPacked;

    // The second version of a page keeps its marks of nulls before what is compressed.
    private readonly int _levelBytes;

    /// <param name="column">It is left at the next page.</param>
    /// <exception cref="InvalidDataException">The header is damaged, or the page too large.</exception>
    public ParquetPage(StreamSlice column)
    {
        var header = new ThriftFilter(column, Header);
        _header = header.Copy;
        _body = column.Skip(Count(Packed));
        _checksum = (uint?)header[Checksum];
        UnpackedBytes = Count(Unpacked);
        Table.RequireUnpackable(_body.Length, UnpackedBytes);

        var kind = (PageType)Count(Kind);
        var isV2 = kind == PageType.DATA_PAGE_V2;
        _isPacked = !isV2 || header[IsPackedV2] != 0;
        _levelBytes = isV2 ? Count(LevelBytesV2) : 0;
        IsDictionary = kind == PageType.DICTIONARY_PAGE;
        if (!IsDictionary)
        {
            Rows = Count(isV2 ? ValuesV2 : ValuesV1);
            var encoding = (Encoding)Count(isV2 ? EncodingV2 : EncodingV1);
            UsesDictionary = encoding is Encoding.PLAIN_DICTIONARY or Encoding.RLE_DICTIONARY;
        }
        else if (Count(Entries) > UnpackedBytes / sizeof(int))
        {
            throw Table.Damaged();
        }

        int Count(ThriftField field) => header[field] is >= 0 and var count ? (int)count : throw Table.Damaged();
    }

    public bool IsDictionary { get; }

    public bool UsesDictionary { get; }

    /// <summary>A dictionary has none.</summary>
    public int Rows { get; }

    public int UnpackedBytes { get; }

    public long StoredBytes => _header.Length + _body.Length;

    /// <summary>Adds the page, still compressed, to those that are about to be decoded.</summary>
    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public void AppendTo(MemoryStream pages, CompressionCodec codec)
    {
        pages.Write(_header);
        var start = (int)pages.Position;
        _body.Position = 0;
        _body.CopyTo(pages);

        var body = new ArraySegment<byte>(pages.GetBuffer(), start, (int)_body.Length);
        var isChanged = _checksum is not null && Crc32.HashToUInt32(body) != _checksum;
        if (isChanged || (_isPacked && OwnLength(body[_levelBytes..], codec) > (ulong)UnpackedBytes))
        {
            throw Table.Damaged();
        }
    }

    /// <summary>Snappy and Zstandard state a length of their own, for which Parquet.Net makes room unchecked.</summary>
    private static ulong OwnLength(ArraySegment<byte> packed, CompressionCodec codec)
    {
        const int MaxVarintBytes = 10;
        using var start = new MemoryStream([.. packed.Take(MaxVarintBytes)]);
        return codec switch
        {
            _ when packed.Count == 0 => 0,
            CompressionCodec.SNAPPY => ThriftFilter.ReadVarint(start),
            CompressionCodec.ZSTD => ZstdSharp.Decompressor.GetDecompressedSize(packed.AsSpan()),
            CompressionCodec.LZO => throw new InvalidDataException(
                "it is compressed with LZO, which is not read. Write it with another compression."
            ),
            _ => 0,
        };
    }
}
