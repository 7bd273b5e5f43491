using System.IO.Compression;

namespace Ddram.Formats.Archives;

internal static class Gzip
{
    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    /// <summary>Unpacks a file once, to a scratch file, since gzip can be read only from its start.</summary>
    /// <exception cref="InvalidDataException">
    /// It is damaged or too large. One that is cut off only comes out short.
    /// </exception>
    public static Stream Unpack(Stream packed, Scratch scratch)
    {
        using var content = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
        return scratch.CopyOf(buffer => Read(content, buffer));
    }

    private static int Read(GZipStream content, byte[] buffer)
    {
        try
        {
            return content.Read(buffer);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException("its gzip compression is damaged. Get the file again.", error);
        }
    }
}
