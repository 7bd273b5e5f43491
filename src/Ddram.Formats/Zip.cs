using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.IO.Pipelines;

namespace Ddram.Formats;

/// <summary>
/// What PyTorch files, .npz files and image sets need of a zip, and <see cref="ZipArchive"/> leaves out.
/// </summary>
internal static class Zip
{
    public const int MaxEntries = 5_000_000;

    /// <exception cref="InvalidDataException">
    /// The zip's directory, which is at its end, cannot be read or is too long.
    /// </exception>
    public static ZipArchive Open(Stream stream, bool leaveOpen)
    {
        // ZipArchive tells the number only after it has made an object for each.
        var entries = StatedEntries(stream);
        if (entries > MaxEntries)
        {
            throw new InvalidDataException($"it holds {entries:N0} entries, and the limit is {MaxEntries:N0}.");
        }

        try
        {
            var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen);

            // The directory is read on first use. Use it here, so that its faults are caught here.
            _ = zip.Entries;
            return zip;
        }
        catch (InvalidDataException)
        {
            throw StreamReading.CutOff();
        }
    }

    /// <summary>
    /// Whether the file is two or more zips, end to end. The last one's offsets count from its own start, so its
    /// directory seems to end early, by the length of all before it. This leaves the stream where it was.
    /// </summary>
    public static bool FollowsAnother(Stream stream)
    {
        const int PlainEndBytes = 22;
        const int Zip64EndBytes = 56 + 20;
        var position = stream.Position;
        var endAt = stream.Length - PlainEndBytes;
        ReadOnlySpan<byte> end = endAt < 0 ? [] : stream.ReadAt(endAt, PlainEndBytes);
        var follows = false;
        if (end.StartsWith("PK\x05\x06"u8))
        {
            var directoryEnd =
                (long)BinaryPrimitives.ReadUInt32LittleEndian(end[12..])
                + BinaryPrimitives.ReadUInt32LittleEndian(end[16..]);
            follows = StartsEntry(endAt - directoryEnd) || StartsEntry(endAt - Zip64EndBytes - directoryEnd);
        }

        stream.Position = position;
        return follows;

        // A Zip64 file alone also ends its directory early, by its own records.
        bool StartsEntry(long offset) =>
            offset > Zip64EndBytes && stream.ReadAt(offset, 4).AsSpan().SequenceEqual("PK\x03\x04"u8);
    }

    /// <param name="mayLackChecksum">Whether a checksum of 0 means that the writer left it out.</param>
    /// <exception cref="InvalidDataException">The entry is cut off or damaged.</exception>
    public static byte[] ReadChecked(this ZipArchiveEntry entry, bool mayLackChecksum = false)
    {
        using var content = entry.OpenContent();
        var bytes = content.ReadStated(entry.Length);
        var hasChecksum = !mayLackChecksum || entry.Crc32 != 0;
        if (hasChecksum && Crc32.HashToUInt32(bytes) != entry.Crc32)
        {
            throw WrongChecksum();
        }

        return bytes;
    }

    /// <summary>Reads an entry of any size through, only to check it.</summary>
    /// <exception cref="InvalidDataException">The entry is cut off or damaged.</exception>
    public static void Verify(this ZipArchiveEntry entry)
    {
        using var content = entry.OpenContent();
        if (CheckSum(content, entry.Crc32) != entry.Length)
        {
            throw StreamReading.CutOff();
        }
    }

    /// <summary>Reads the rest of a stream to compare its CRC-32.</summary>
    /// <returns>The number of bytes read.</returns>
    public static long CheckSum(Stream content, uint expected)
    {
        var checksum = new Crc32();
        var buffer = new byte[1 << 16];
        long length = 0;
        for (var read = content.Read(buffer); read > 0; read = content.Read(buffer))
        {
            checksum.Append(buffer.AsSpan(0, read));
            length += read;
        }

        if (checksum.GetCurrentHashAsUInt32() != expected)
        {
            throw WrongChecksum();
        }

        return length;
    }

    /// <summary>
    /// Starts an uncompressed entry with a fixed date, so that the same content always has the same hash.
    /// </summary>
    public static Stream AddStored(this ZipArchive zip, string name)
    {
        var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        return entry.Open();
    }

    /// <summary>
    /// A stream to write a zip through, which leaves the given one open. <see cref="ZipArchive"/> lays a file out
    /// differently if it can seek, and through this the same content always has the same bytes.
    /// </summary>
    public static Stream ForwardOnly(Stream stream) =>
        PipeWriter.Create(stream, new StreamPipeWriterOptions(leaveOpen: true)).AsStream();

    /// <exception cref="InvalidDataException">The zip's directory is wrong about the entry.</exception>
    public static Stream OpenContent(this ZipArchiveEntry entry)
    {
        // ZipArchive trusts a Zip64 entry's size and offset, which may be negative or overflow their sum.
        if (entry.CompressedLength is < 0 or >= long.MaxValue / 2)
        {
            throw StreamReading.CutOff();
        }

        try
        {
            return entry.Open();
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException(
                $"an entry is not where its directory says ({error.Message.TrimEnd('.')}). Get the file again."
            );
        }
    }

    /// <summary>
    /// The entry as a slice of the zip, or null if it is compressed. <see cref="ZipArchive"/> cannot seek in an entry.
    /// </summary>
    /// <param name="archive">The stream that the zip was opened from.</param>
    public static StreamSlice? FindStored(this ZipArchiveEntry entry, Stream archive)
    {
        using var content = entry.OpenContent();
        if (content is DeflateStream || entry.Length != entry.CompressedLength || entry.Length == 0)
        {
            return null;
        }

        // ZipArchive does not tell where an entry starts, but reading its first byte moves the archive just past there.
        if (content.ReadByte() < 0)
        {
            throw StreamReading.CutOff();
        }

        return new StreamSlice(archive, archive.Position - 1, entry.Length);
    }

    private static InvalidDataException WrongChecksum() =>
        new("it is damaged: a checksum does not match. Get the file again.");

    /// <summary>The count in the Zip64 end record. A zip without one has at most 65,535 entries, and gives 0.</summary>
    private static ulong StatedEntries(Stream stream)
    {
        const int CountAt = 32;
        var start = stream.Position;
        ReadOnlySpan<byte> record = Zip64EndRecord(stream);
        stream.Position = start;
        return record.StartsWith("PK\x06\x06"u8) ? BinaryPrimitives.ReadUInt64LittleEndian(record[CountAt..]) : 0;
    }

    // A Zip64 file ends with that record, a locator that gives its offset, the plain end record and a comment.
    private static byte[] Zip64EndRecord(Stream stream)
    {
        const int RecordBytes = 56;
        const int LocatorBytes = 20;
        const int OffsetAt = 8;
        const int PlainEndBytes = 22;
        var tailBytes = Math.Min(stream.Length, LocatorBytes + PlainEndBytes + ushort.MaxValue);
        ReadOnlySpan<byte> tail = stream.ReadAt(stream.Length - tailBytes, tailBytes);
        var locator = tail.LastIndexOf("PK\x05\x06"u8) - LocatorBytes;
        if (locator < 0 || !tail[locator..].StartsWith("PK\x06\x07"u8))
        {
            return [];
        }

        var offset = BinaryPrimitives.ReadInt64LittleEndian(tail[(locator + OffsetAt)..]);
        var isInFile = offset >= 0 && offset <= stream.Length - RecordBytes;
        return isInFile ? stream.ReadAt(offset, RecordBytes) : [];
    }
}
