using System.Buffers.Binary;

namespace Ddram.Formats.Tables;

/// <summary>
/// A record of FlatBuffers, in which Arrow writes its headers. Its fields are known by their places, and may be absent.
/// Whatever points outside the buffer throws.
/// </summary>
internal readonly record struct FlatTable(byte[] Buffer, int Start)
{
    public static FlatTable RootOf(byte[] buffer) => new(buffer, Follow(buffer, 0));

    public byte Byte(int field) => Find(field) is { } at ? Buffer[at] : (byte)0;

    public long Int64(int field) =>
        Find(field) is { } at ? BinaryPrimitives.ReadInt64LittleEndian(Buffer.AsSpan(at)) : 0;

    public FlatTable? Inner(int field) => Find(field) is { } at ? new FlatTable(Buffer, Follow(Buffer, at)) : null;

    /// <summary>The bytes of a list of numbers or of a text.</summary>
    public ReadOnlySpan<byte> Items(int field, int itemBytes)
    {
        var (first, count) = ListAt(field);
        return Buffer.AsSpan(first, checked(count * itemBytes));
    }

    public FlatTable[] Tables(int field)
    {
        var first = ListAt(field).First;
        var tables = new FlatTable[Items(field, sizeof(int)).Length / sizeof(int)];
        for (var i = 0; i < tables.Length; i++)
        {
            tables[i] = new FlatTable(Buffer, Follow(Buffer, first + (i * sizeof(int))));
        }

        return tables;
    }

    private static int Follow(byte[] buffer, int at) =>
        checked(at + (int)BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(at)));

    private (int First, int Count) ListAt(int field)
    {
        if (Find(field) is not { } at)
        {
            return (0, 0);
        }

        var list = Follow(Buffer, at);
        return (list + sizeof(int), BinaryPrimitives.ReadInt32LittleEndian(Buffer.AsSpan(list)));
    }

    /// <summary>A record starts with the way back to its index: two lengths, and then each field's offset.</summary>
    private int? Find(int field)
    {
        var index = Buffer.AsSpan(Start - BinaryPrimitives.ReadInt32LittleEndian(Buffer.AsSpan(Start)));
        var entry = (2 + field) * sizeof(short);
        var isListed = entry < BinaryPrimitives.ReadInt16LittleEndian(index);
        var offset = isListed ? BinaryPrimitives.ReadInt16LittleEndian(index[entry..]) : 0;
        return offset == 0 ? null : Start + offset;
    }
}
