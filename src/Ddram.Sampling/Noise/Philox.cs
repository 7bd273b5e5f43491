using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ddram.Sampling.Noise;

/// <summary>Philox4x32-10 (Salmon et al., 2011), one block in each vector lane.</summary>
internal static class Philox
{
    private const uint Multiplier0 = 0xD2511F53;
    private const uint Multiplier1 = 0xCD9E8D57;
    private const uint KeyStep0 = 0x9E3779B9;
    private const uint KeyStep1 = 0xBB67AE85;

    /// <summary>The four words of each counter (block, step, slot, 0) under the key <paramref name="seed"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<uint>, Vector<uint>, Vector<uint>, Vector<uint>) Words(
        ulong seed,
        Vector<uint> blocks,
        int step,
        NoiseSlot slot
    )
    {
        var w0 = blocks;
        var w1 = new Vector<uint>((uint)step);
        var w2 = new Vector<uint>((uint)slot);
        var w3 = Vector<uint>.Zero;
        var key0 = (uint)seed;
        var key1 = (uint)(seed >> 32);
        for (var round = 0; round < 10; round++)
        {
            // Each new word is made from the old words, so all four are assigned at once.
            (w0, w1, w2, w3) = (
                MultiplyHigh(w2, Multiplier1) ^ w1 ^ new Vector<uint>(key0),
                w2 * Multiplier1,
                MultiplyHigh(w0, Multiplier0) ^ w3 ^ new Vector<uint>(key1),
                w0 * Multiplier0
            );
            key0 += KeyStep0;
            key1 += KeyStep1;
        }

        return (w0, w1, w2, w3);
    }

    /// <summary>
    /// The high 32 bits of each lane's product. Vectors lack that operation, so it goes through 64 bits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> MultiplyHigh(Vector<uint> words, ulong multiplier)
    {
        var pairs = Vector.AsVectorUInt64(words);
        var low = new Vector<ulong>(uint.MaxValue);
        var ofEvenLanes = ((pairs & low) * multiplier) >>> 32;
        var ofOddLanes = Vector.AndNot((pairs >>> 32) * multiplier, low);
        return Vector.AsVectorUInt32(ofEvenLanes | ofOddLanes);
    }
}
