using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Ddram.Formats;

/// <summary>What PyTorch files, .npz files and image sets need of a zip, and <see cref="ZipArchive"/> leaves out.</summary>
internal static class Zip
{
    public const int MaxEntries = 5_000_000;

    /// <exception cref="InvalidDataException">The zip's directory, which is at its end, cannot be read or is too long.</exception>
    public static ZipArchive Open(Stream stream, bool leaveOpen)
    {
        // ZipArchive tells the number only after it has made an object for each.
        if (StatedEntries(stream) is > MaxEntries and var entries)
        {
            throw new InvalidDataException($"it holds {entries:N0} entries, and the limit is {MaxEntries:N0}.");
        }

        try
        {
            var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen);
            _ = zip.Entries;
            return zip;
        }
        catch (InvalidDataException)
        {
            throw StreamReading.CutOff();
        }
    }

    /// <param name="mayLackChecksum">Whether a checksum of 0 means that the writer left it out.</param>
    /// <exception cref="InvalidDataException">The entry is cut off or damaged.</exception>
    public static byte[] ReadChecked(this ZipArchiveEntry entry, bool mayLackChecksum = false)
    {
        using var content = Content(entry);
        var bytes = content.ReadStated(entry.Length);
        return (mayLackChecksum && entry.Crc32 == 0) || Crc32.HashToUInt32(bytes) == entry.Crc32
            ? bytes
            : throw new InvalidDataException("it is damaged: a checksum does not match. Get the file again.");
    }

    /// <summary>Starts an uncompressed entry with a fixed date, so that the same content always has the same hash.</summary>
    public static Stream AddStored(this ZipArchive zip, string name)
    {
        var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        return entry.Open();
    }

    // ZipArchive trusts a Zip64 entry's size and offset, which may be negative or overflow their sum.
    public static Stream Content(ZipArchiveEntry entry)
    {
        try
        {
            return entry.CompressedLength is >= 0 and < long.MaxValue / 2 ? entry.Open() : throw StreamReading.CutOff();
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException(
                $"an entry is not where its directory says ({error.Message.TrimEnd('.')}). Get the file again."
            );
        }
    }

    /// <summary>The count in the Zip64 end record. A zip without one has at most 65,535 entries, and gives 0.</summary>
    private static ulong StatedEntries(Stream stream)
    {
        // The file ends with that record, a locator that gives its offset, the plain end record and a comment.
        const int RecordBytes = 56,
            CountAt = 32,
            LocatorBytes = 20,
            OffsetAt = 8,
            EndBytes = 22;
        var start = stream.Position;
        stream.Position = Math.Max(0, stream.Length - (LocatorBytes + EndBytes + ushort.MaxValue));
        ReadOnlySpan<byte> tail = stream.ReadStated(stream.Length - stream.Position),
            record = [];
        var locator = tail.LastIndexOf("PK\x05\x06"u8) - LocatorBytes;
        if (
            locator >= 0
            && tail[locator..].StartsWith("PK\x06\x07"u8)
            && BinaryPrimitives.ReadInt64LittleEndian(tail[(locator + OffsetAt)..]) is >= 0 and var offset
            && offset <= stream.Length - RecordBytes
        )
        {
            stream.Position = offset;
            record = stream.ReadStated(RecordBytes);
        }

        stream.Position = start;
        return record.StartsWith("PK\x06\x06"u8) ? BinaryPrimitives.ReadUInt64LittleEndian(record[CountAt..]) : 0;
    }
}
