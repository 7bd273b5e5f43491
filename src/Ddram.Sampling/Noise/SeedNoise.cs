using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ddram.Sampling.Noise;

/// <summary>
/// Every random number of a sample, as a function of its seed alone. Changing this changes every user's samples.
/// </summary>
internal static class SeedNoise
{
    public static double Uniform(ulong seed, int step, NoiseSlot slot) =>
        ToUniform(Philox.Words(seed, Vector<uint>.Zero, step, slot).Item1)[0];

    public static int Class(ulong seed, int classes) => (int)(Uniform(seed, 0, NoiseSlot.Class) * classes);

    /// <summary>
    /// Adds <paramref name="weight"/> times the slot's standard normals, by Box-Muller: four from each block.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddNormals(ulong seed, int step, NoiseSlot slot, float weight, Span<float> values)
    {
        var lanes = Vector<float>.Count;
        Span<float> normals = stackalloc float[4 * lanes];
        for (var start = 0; start < values.Length; start += normals.Length)
        {
            var blocks = Vector<uint>.Indices + new Vector<uint>((uint)start / 4);
            var (w0, w1, w2, w3) = Philox.Words(seed, blocks, step, slot);
            BoxMuller(w0, w1, normals);
            BoxMuller(w2, w3, normals[(2 * lanes)..]);
            var target = values.Slice(start, Math.Min(normals.Length, values.Length - start));
            for (var i = 0; i < target.Length; i++)
            {
                // Element i is normal i mod 4 of block i / 4, and each block has a lane.
                target[i] += weight * normals[((i & 3) * lanes) + (i >> 2)];
            }
        }
    }

    private static void BoxMuller(Vector<uint> radial, Vector<uint> angular, Span<float> cosinesThenSines)
    {
        var radius = Vector.SquareRoot(-2f * Vector.Log(ToUniform(radial)));
        var (sin, cos) = Vector.SinCos(MathF.Tau * ToUniform(angular));
        (radius * cos).CopyTo(cosinesThenSines);
        (radius * sin).CopyTo(cosinesThenSines[Vector<float>.Count..]);
    }

    // 23 bits and a half are exact in float32, and never 0 or 1.
    private static Vector<float> ToUniform(Vector<uint> words) =>
        (Vector.ConvertToSingle(Vector.AsVectorInt32(words >>> 9)) + new Vector<float>(0.5f)) * (1f / (1 << 23));
}
