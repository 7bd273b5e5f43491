using System.Buffers.Binary;

namespace Ddram.Formats.Images.Decoders;

/// <summary>
/// A PNG is a signature and then chunks. A chunk is a length, a name, that many bytes, and a checksum of the name and
/// bytes.
/// </summary>
internal static class PngChunks
{
    private const int BytesAroundContent = 12;

    // Places in the header chunk, which always comes first.
    private const int WidthAt = 16;
    private const int HeightAt = 20;

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'P', (byte)'N', (byte)'G', 0x0D, 0x0A, 0x1A, 0x0A];

    public static (long Height, long Width) SizeOf(byte[] file) =>
        file.Length >= HeightAt + sizeof(uint)
            ? (
                BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(HeightAt)),
                BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(WidthAt))
            )
            : throw ImageFormats.Damaged();

    /// <summary>Each chunk, with its length and checksum, up to the one that ends the image.</summary>
    /// <exception cref="InvalidDataException">A chunk is cut off.</exception>
    public static IEnumerable<ReadOnlyMemory<byte>> Of(byte[] file)
    {
        ReadOnlyMemory<byte> rest = file.AsMemory(Signature.Length);
        while (rest.Length >= BytesAroundContent && !IsNamed(rest, "IEND"u8))
        {
            var length = BytesAroundContent + (long)BinaryPrimitives.ReadUInt32BigEndian(rest.Span);
            if (length > rest.Length)
            {
                throw ImageFormats.Damaged();
            }

            yield return rest[..(int)length];
            rest = rest[(int)length..];
        }
    }

    public static bool IsNamed(ReadOnlyMemory<byte> chunk, ReadOnlySpan<byte> name) => chunk.Span[4..].StartsWith(name);

    /// <summary>
    /// The file without its compressed text and colour profile. Ddram uses neither, and Skia would unpack and keep
    /// them: each may grow a thousandfold.
    /// </summary>
    public static ReadOnlySpan<byte> WithoutCompressedExtras(byte[] file)
    {
        var kept = new MemoryStream(file.Length);
        kept.Write(Signature);
        var position = Signature.Length;
        try
        {
            foreach (var chunk in Of(file))
            {
                position += chunk.Length;
                if (!IsNamed(chunk, "zTXt"u8) && !IsNamed(chunk, "iTXt"u8) && !IsNamed(chunk, "iCCP"u8))
                {
                    kept.Write(chunk.Span);
                }
            }
        }
        catch (InvalidDataException)
        {
            // What is cut off may come after the last pixel. Skia judges that.
        }

        kept.Write(file.AsSpan(position));
        return kept.GetBuffer().AsSpan(0, (int)kept.Length);
    }
}
