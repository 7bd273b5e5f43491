using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Ddram.Jobs.Scoring;

/// <summary>
/// Each sample's first-order effect on its run's score, from which errors and paired intervals follow. The stored form
/// is float64 in seed order, followed by a CRC-32. The values lie within that form, so that a run of ten million seeds
/// never holds them twice.
/// </summary>
internal sealed class Influence
{
    private const int ChecksumBytes = sizeof(uint);

    private readonly byte[] _stored;

    /// <summary>All zeros, to be filled in.</summary>
    public Influence(int count) => _stored = new byte[(count * sizeof(double)) + ChecksumBytes];

    private Influence(byte[] stored) => _stored = stored;

    public Span<double> Values => MemoryMarshal.Cast<byte, double>(ValueBytes);

    private Span<byte> ValueBytes => _stored.AsSpan(..^ChecksumBytes);

    private Span<byte> Checksum => _stored.AsSpan(^ChecksumBytes..);

    /// <summary>Null if the bytes are damaged, or are not those of this many samples.</summary>
    public static Influence? Decode(byte[] stored, int count)
    {
        if (stored.Length != (count * sizeof(double)) + ChecksumBytes)
        {
            return null;
        }

        var influence = new Influence(stored);
        return influence.Checksum.SequenceEqual(Crc32.Hash(influence.ValueBytes)) ? influence : null;
    }

    public byte[] Encode()
    {
        Crc32.Hash(ValueBytes, Checksum);
        return _stored;
    }
}
