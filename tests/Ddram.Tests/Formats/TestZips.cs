using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using Ddram.Formats;

namespace Ddram.Tests.Formats;

internal static class TestZips
{
    public static (string Name, byte[] Content)[] Entries(byte[] file)
    {
        using var zip = new ZipArchive(new MemoryStream(file));
        return [.. zip.Entries.Select(entry => (entry.FullName, entry.ReadChecked()))];
    }

    public static byte[] Deflated(params (string Name, byte[] Content)[] entries) => Deflated(timesLast: 1, entries);

    /// <param name="timesLast">How many times over the last entry holds its content.</param>
    public static byte[] Deflated(int timesLast, (string Name, byte[] Content)[] entries)
    {
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (var (index, (name, content)) in entries.Index())
            {
                using var entry = zip.CreateEntry(name).Open();
                for (var left = index == entries.Length - 1 ? timesLast : 1; left > 0; left--)
                {
                    entry.Write(content);
                }
            }
        }

        return file.ToArray();
    }

    /// <summary>One stored entry, with every size and offset in 8 bytes, as they are in a zip of over 4 GB.</summary>
    /// <param name="statedEntries">The number of entries that it claims.</param>
    public static byte[] Zip64(string name, byte[] content, long statedEntries = 1)
    {
        static byte[] U16(int value) => BitConverter.GetBytes((ushort)value);
        static byte[] U64(long value) => BitConverter.GetBytes(value);
        byte[] path = Encoding.ASCII.GetBytes(name),
            elsewhere = [0xFF, 0xFF, 0xFF, 0xFF],
            version = U16(45);

        // The version needed, no flags, method or date, the checksum, two sizes, and the lengths of the name and of the
        // extra field.
        byte[] shared =
        [
            .. version,
            .. new byte[8],
            .. Crc32.Hash(content),
            .. elsewhere,
            .. elsewhere,
            .. U16(path.Length),
            .. U16(28),
        ];
        byte[] extra = [.. U16(1), .. U16(24), .. U64(content.Length), .. U64(content.Length), .. U64(0)];
        byte[] local = [.. "PK\x03\x04"u8, .. shared, .. path, .. extra, .. content];
        byte[] directory = [.. "PK\x01\x02"u8, .. version, .. shared, .. new byte[10], .. elsewhere, .. path, .. extra];
        return
        [
            .. local,
            .. directory,
            .. "PK\x06\x06"u8,
            .. U64(44),
            .. version,
            .. version,
            .. new byte[8],
            .. U64(statedEntries),
            .. U64(statedEntries),
            .. U64(directory.Length),
            .. U64(local.Length),
            .. "PK\x06\x07"u8,
            .. new byte[4],
            .. U64(local.Length + directory.Length),
            1,
            0,
            0,
            0,
            .. "PK\x05\x06"u8,
            .. new byte[4],
            .. elsewhere,
            .. elsewhere,
            .. elsewhere,
            0,
            0,
        ];
    }
}
