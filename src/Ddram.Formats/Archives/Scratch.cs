namespace Ddram.Formats.Archives;

/// <summary>Where compressed data is unpacked to, when it has to be read out of order.</summary>
/// <param name="Create">Makes an empty file that can be read and written, and that goes when it is closed.</param>
internal sealed record Scratch(Func<Stream> Create)
{
    /// <summary>The most that a file may unpack to, which is as much as a coordinator takes in one upload.</summary>
    private const long MaxUnpackedBytes = 256L << 30;

    public static Scratch InTemporaryFolder { get; } =
        new(() =>
            new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 4096,
                FileOptions.DeleteOnClose
            )
        );

    /// <summary>A scratch file of all that is unpacked, at its start.</summary>
    /// <param name="unpack">Fills the start of a buffer and gives the number of bytes, which at the end is 0.</param>
    /// <exception cref="InvalidDataException">There is too much.</exception>
    public Stream CopyOf(Func<byte[], int> unpack)
    {
        var copy = Create();
        try
        {
            var buffer = new byte[1 << 16];
            for (var read = unpack(buffer); read > 0; read = unpack(buffer))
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
}
