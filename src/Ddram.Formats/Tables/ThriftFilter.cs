namespace Ddram.Formats.Tables;

/// <summary>The types of Thrift's compact protocol that Parquet uses, by their numbers there.</summary>
internal enum ThriftType
{
    Stop,
    True,
    False,
    Byte,
    Int16,
    Int32,
    Int64,
    Double,
    Binary,
    List,
    Struct = 12,
}

/// <summary>A field that is kept. One that is true or false is declared as <see cref="ThriftType.True"/>.</summary>
/// <param name="Fields">Those that are kept of a struct, or of each struct in a list.</param>
internal sealed record ThriftField(int Id, ThriftType Type, params ThriftField[] Fields)
{
    public bool IsList { get; init; }
}

/// <summary>
/// Copies a struct of Thrift's, with only the fields that are asked for. Parquet.Net believes every length and type in
/// a file, and loops for ever where a footer ends early. So it is given nothing that has not passed through here.
/// </summary>
internal sealed class ThriftFilter
{
    private const int MaxDepth = 32;
    private const int LongList = 15;

    private readonly Stream _input;
    private readonly List<byte> _output = [];
    private readonly Dictionary<ThriftField, long> _numbers = new(ReferenceEqualityComparer.Instance);

    /// <param name="input">It is left just past the struct.</param>
    /// <exception cref="InvalidDataException">The struct is cut off, or a field is not of its type.</exception>
    public ThriftFilter(Stream input, ThriftField[] kept)
    {
        _input = input;
        CopyStruct(kept, depth: 0);
    }

    public byte[] Copy => [.. _output];

    /// <summary>A field's last value: a whole number, 1 or 0 for true or false, or a list's length. Null if it had none.</summary>
    public long? this[ThriftField field] => _numbers.TryGetValue(field, out var number) ? number : null;

    /// <summary>Reads a number that is stored seven bits to a byte, the lowest first.</summary>
    public static ulong ReadVarint(Stream stream)
    {
        ulong value = 0;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = ReadByte(stream);
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Table.Damaged();
    }

    private static byte ReadByte(Stream stream) =>
        stream.ReadByte() is >= 0 and var next ? (byte)next : throw Table.Damaged();

    // The sign is in the lowest bit.
    private static long Signed(ulong stored) => (long)(stored >> 1) ^ -(long)(stored & 1);

    private void CopyStruct(ThriftField[] kept, int depth)
    {
        long id = 0;
        for (var header = ReadByte(_input); header != 0; header = ReadByte(_input))
        {
            var step = header >> 4;
            id = step == 0 ? Signed(ReadVarint(_input)) : id + step;
            var type = (ThriftType)(header & 0xF);
            var field = Array.Find(kept, each => each.Id == id);
            var start = _output.Count;
            _output.Add((byte)type);
            WriteVarint((ulong)id << 1);
            CopyField(type, field, depth);
            if (field is null)
            {
                _output.RemoveRange(start, _output.Count - start);
            }
        }

        _output.Add((byte)ThriftType.Stop);
    }

    private void CopyField(ThriftType type, ThriftField? field, int depth)
    {
        var declared = type == ThriftType.False ? ThriftType.True : type;
        if (field is not null && declared != (field.IsList ? ThriftType.List : field.Type))
        {
            throw Table.Damaged();
        }

        if (declared != ThriftType.True)
        {
            CopyValue(type, field, depth);
        }
        else if (field is not null)
        {
            _numbers[field] = type == ThriftType.True ? 1 : 0;
        }
    }

    private void CopyValue(ThriftType type, ThriftField? field, int depth)
    {
        switch (type)
        {
            case ThriftType.True or ThriftType.False or ThriftType.Byte:
                _output.Add(ReadByte(_input));
                break;
            case ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64:
                CopyNumber(field);
                break;
            case ThriftType.Double:
                _output.AddRange(_input.ReadStated(sizeof(double)));
                break;
            case ThriftType.Binary:
                var length = ReadVarint(_input);
                WriteVarint(length);
                _output.AddRange(_input.ReadStated((long)length));
                break;
            case ThriftType.List when depth < MaxDepth:
                CopyList(field, depth + 1);
                break;
            case ThriftType.Struct when depth < MaxDepth:
                CopyStruct(field?.Fields ?? [], depth + 1);
                break;
            default:
                throw Table.Damaged();
        }
    }

    private void CopyNumber(ThriftField? field)
    {
        var stored = ReadVarint(_input);
        if (field?.Type == ThriftType.Int32 && stored > uint.MaxValue)
        {
            throw Table.Damaged();
        }

        WriteVarint(stored);
        if (field is not null)
        {
            _numbers[field] = Signed(stored);
        }
    }

    private void CopyList(ThriftField? field, int depth)
    {
        var header = ReadByte(_input);
        var type = (ThriftType)(header & 0xF);
        var count = header >> 4 == LongList ? ReadVarint(_input) : (ulong)(header >> 4);
        if (count > 0 && field is not null && type != field.Type)
        {
            throw Table.Damaged();
        }

        _output.Add((byte)((LongList << 4) | (int)type));
        WriteVarint(count);

        // Every item takes a byte or more, so a false count soon meets the input's end.
        for (ulong item = 0; item < count; item++)
        {
            CopyValue(type, field, depth);
        }

        if (field is not null)
        {
            _numbers[field] = (long)count;
        }
    }

    private void WriteVarint(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            _output.Add((byte)(value | 0x80));
        }

        _output.Add((byte)value);
    }
}
