using System.IO.Compression;

namespace Ddram.Formats.Archives;

internal static class Gzip
{
    /// <summary>The most that a file may unpack to, which is as much as a coordinator takes in one upload.</summary>
    private const long MaxUnpackedBytes = 256L << 30;

    /// <summary>Unpacks a file once, to a scratch file, since gzip can be read only from its start.</summary>
    /// <exception cref="InvalidDataException">
    /// It is damaged or too large. One that is cut off only comes out short.
    /// </exception>
    public static Stream Unpack(Stream packed, Scratch scratch)
    {
        using var content = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
        var copy = scratch.Create();
        try
        {
            var buffer = new byte[1 << 16];
            for (var read = Read(content, buffer); read > 0; read = Read(content, buffer))
            {
                if (copy.Position + read > MaxUnpackedBytes)
                {
                    throw new InvalidDataException($"it unpacks to more than {MaxUnpackedBytes >> 30} GB, the limit.");
                }

                copy.Write(buffer, 0, read);
            }

            copy.Position = 0;
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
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
