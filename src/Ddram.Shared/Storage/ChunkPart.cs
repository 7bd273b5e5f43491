using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Ddram.Formats.Images;
using Ddram.Shared.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>
/// A chunk's samples, or one extractor's features of them. Stored as "DDRAM", a version byte, the header's length (int32, little-endian),
/// the header in JSON, the values, and the SHA-256 of all that.
/// </summary>
internal sealed record ChunkPart(ChunkHeader Header, ReadOnlyMemory<byte> Values)
{
    private const int PrefixLength = 10;

    public ReadOnlySpan<float> Floats => MemoryMarshal.Cast<byte, float>(Values.Span);

    private static ReadOnlySpan<byte> Magic => "DDRAM"u8;

    public static string HashOf(ReadOnlySpan<byte> samples) => Convert.ToHexStringLower(SHA256.HashData(samples));

    /// <summary>An image model's samples as bytes, whichever way the job stores them.</summary>
    public ReadOnlyMemory<byte> Images(Job job) => job.StoresBytes ? Values : Picture.Quantise(Floats);

    /// <summary>Null if the bytes are damaged.</summary>
    /// <exception cref="LaterVersionException">They are whole, and of a later version.</exception>
    public static ChunkPart? Decode(byte[] bytes)
    {
        var end = bytes.Length - SHA256.HashSizeInBytes;
        if (
            end < PrefixLength
            || !bytes.AsSpan().StartsWith(Magic)
            || !bytes.AsSpan(end).SequenceEqual(SHA256.HashData(bytes.AsSpan(0, end)))
        )
        {
            return null;
        }

        if (bytes[Magic.Length] > Versions.Chunk)
        {
            throw new LaterVersionException("A chunk in the store");
        }

        var start = PrefixLength + BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(Magic.Length + 1));
        return new ChunkPart(Json.Read<ChunkHeader>(bytes.AsSpan(PrefixLength..start)), bytes.AsMemory(start..end));
    }

    public byte[] Encode()
    {
        var header = Json.Write(Header);

        // Spaces after the JSON put the values on an 8-byte boundary.
        var start = (PrefixLength + header.Length + 7) / 8 * 8;
        var end = start + Values.Length;
        var bytes = new byte[end + SHA256.HashSizeInBytes];
        bytes.AsSpan(0, start).Fill((byte)' ');
        Magic.CopyTo(bytes);
        bytes[Magic.Length] = Versions.Chunk;
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(Magic.Length + 1), start - PrefixLength);
        header.CopyTo(bytes, PrefixLength);
        Values.CopyTo(bytes.AsMemory(start));
        SHA256.HashData(bytes.AsSpan(0, end), bytes.AsSpan(end));
        return bytes;
    }
}

/// <param name="Key">Its own place in the store, so that a copy in another's place is noticed.</param>
/// <param name="SamplesSha256">The hash of the samples' values. In features, it says which samples they are of.</param>
/// <param name="Seconds">How long the device took.</param>
internal sealed record ChunkHeader(string Key, string SamplesSha256, double Seconds, Provenance MadeBy);
