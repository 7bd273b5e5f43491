using System.IO.Compression;
using System.IO.Hashing;

namespace Ddram.Formats;

/// <summary>Reads a zip's uncompressed entries where they lie. <see cref="ZipArchive"/> cannot seek in one.</summary>
internal static class ZipSlices
{
    /// <summary>The entry as a slice of the zip, or null if it is compressed.</summary>
    /// <param name="archive">The stream that the zip was opened from.</param>
    public static StreamSlice? FindStored(this ZipArchiveEntry entry, Stream archive)
    {
        using var content = Zip.Content(entry);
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

    /// <summary>Reads a whole stream to compare its CRC-32, and leaves it at its start.</summary>
    public static void CheckSum(Stream content, uint expected)
    {
        var sum = new Crc32();
        content.Position = 0;
        sum.Append(content);
        content.Position = 0;
        if (sum.GetCurrentHashAsUInt32() != expected)
        {
            throw new InvalidDataException("it is damaged: a checksum does not match. Get the file again.");
        }
    }
}
