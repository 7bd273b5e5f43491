using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;

namespace Ddram.Shared.Storage;

/// <summary>
/// A chunk's samples, or one extractor's features of them. It is stored as "DDRAM", a version byte, the header's
/// length (int32, little-endian), the header in JSON, the values, and the SHA-256 of all that.
/// </summary>
internal sealed record ChunkPart(ChunkHeader Header, ReadOnlyMemory<byte> Values)
{
    private const int VersionAt = 5;
    private const int HeaderLengthAt = 6;
    private const int HeaderAt = 10;

    public ReadOnlySpan<float> Floats => MemoryMarshal.Cast<byte, float>(Values.Span);

    private static ReadOnlySpan<byte> Magic => "DDRAM"u8;

    public static string HashOf(ReadOnlySpan<byte> samples) => Convert.ToHexStringLower(SHA256.HashData(samples));

    /// <summary>Null if the bytes are damaged.</summary>
    /// <exception cref="LaterVersionException">They are whole, and of a later version.</exception>
    public static ChunkPart? Decode(byte[] bytes)
    {
        var hashAt = bytes.Length - SHA256.HashSizeInBytes;
        if (hashAt < HeaderAt || !bytes.AsSpan().StartsWith(Magic))
        {
            return null;
        }

        if (!bytes.AsSpan(hashAt).SequenceEqual(SHA256.HashData(bytes.AsSpan(0, hashAt))))
        {
            return null;
        }

        if (bytes[VersionAt] > Versions.Chunk)
        {
            throw new LaterVersionException("A chunk in the store");
        }

        var valuesAt = HeaderAt + BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(HeaderLengthAt));
        var header = Json.Read<ChunkHeader>(bytes.AsSpan(HeaderAt..valuesAt));
        return new ChunkPart(header, bytes.AsMemory(valuesAt..hashAt));
    }

    /// <summary>The header alone, which no checksum vouches for. Null unless these bytes hold one.</summary>
    public static ChunkHeader? DecodeHeader(ReadOnlySpan<byte> start)
    {
        if (start.Length < HeaderAt || !start.StartsWith(Magic) || start[VersionAt] > Versions.Chunk)
        {
            return null;
        }

        var length = BinaryPrimitives.ReadUInt32LittleEndian(start[HeaderLengthAt..]);
        if (length > start.Length - HeaderAt)
        {
            return null;
        }

        try
        {
            var header = Json.Read<ChunkHeader>(start.Slice(HeaderAt, (int)length));
            return header is { SamplesSha256: not null, MadeBy.Device: not null } ? header : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] Encode()
    {
        var header = Json.Write(Header);

        // Spaces after the JSON put the values on an 8-byte boundary.
        var valuesAt = (HeaderAt + header.Length + 7) / 8 * 8;
        var hashAt = valuesAt + Values.Length;
        var bytes = new byte[hashAt + SHA256.HashSizeInBytes];
        bytes.AsSpan(0, valuesAt).Fill((byte)' ');
        Magic.CopyTo(bytes);
        bytes[VersionAt] = Versions.Chunk;
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(HeaderLengthAt), valuesAt - HeaderAt);
        header.CopyTo(bytes, HeaderAt);
        Values.CopyTo(bytes.AsMemory(valuesAt));
        SHA256.HashData(bytes.AsSpan(0, hashAt), bytes.AsSpan(hashAt));
        return bytes;
    }

    /// <summary>An image model's samples as bytes, whichever way they are stored.</summary>
    public ReadOnlyMemory<byte> Images(bool areStoredAsBytes) => areStoredAsBytes ? Values : Picture.Quantise(Floats);

    /// <summary>An image model's samples, one by one.</summary>
    public IEnumerable<Picture> Pictures(Job job, JobModel model)
    {
        var images = Images(job.StoresBytesOf(model));
        var size = model.SampleSize;
        for (var start = 0; start < images.Length; start += size)
        {
            yield return new Picture(model.Shape[0], model.Shape[1], model.Shape[2], images.Slice(start, size));
        }
    }

    public float[] Features(Extraction extraction, FeatureKind kind = FeatureKind.Usual) =>
        Columns(extraction.StoredWidth, extraction.StartOf(kind), extraction.WidthOf(kind));

    private float[] Columns(int rowLength, int first, int count)
    {
        var rows = Floats.Length / rowLength;
        var values = new float[rows * count];
        for (var row = 0; row < rows; row++)
        {
            Floats.Slice((row * rowLength) + first, count).CopyTo(values.AsSpan(row * count));
        }

        return values;
    }
}

/// <param name="Key">Its own place in the store, so that a copy in another's place is noticed.</param>
/// <param name="SamplesSha256">The hash of the samples' values. In features, it says which samples they are of.</param>
/// <param name="Seconds">How long the device took.</param>
internal sealed record ChunkHeader(string Key, string SamplesSha256, double Seconds, Provenance MadeBy)
{
    /// <summary>What the worker noticed about the model. It lies here so that every job which reuses the chunk is told.</summary>
    public string? Warning { get; init; }
}
