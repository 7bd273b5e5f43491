using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ddram.Benchmarks;

/// <summary>
/// The most float32 arithmetic that all cores can do: twelve independent chains of fused multiply-adds, in registers.
/// </summary>
internal static class MachinePeak
{
    private const int Chains = 12;
    private const int Turns = 100_000_000;

    /// <summary>The best of five tries.</summary>
    public static double Gflops() => Enumerable.Range(0, 5).Max(_ => AllCores());

    private static double AllCores()
    {
        var cores = Enumerable
            .Range(0, Environment.ProcessorCount)
            .Select(_ => Task.Factory.StartNew(OneCore, TaskCreationOptions.LongRunning))
            .ToArray();
        return cores.Sum(core => core.Result);
    }

    private static double OneCore()
    {
        var clock = Stopwatch.StartNew();
        var isWide = Vector512.IsHardwareAccelerated;
        var lanes = isWide ? Vector512<float>.Count : Vector<float>.Count;
        var sum = isWide ? Run<Wide, Vector512<float>>() : Run<Portable, Vector<float>>();

        // Using the sum keeps the loop from being optimised away.
        return float.IsFinite(sum) ? 2.0 * lanes * Chains * Turns / clock.Elapsed.TotalSeconds / 1e9 : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static float Run<TLanes, T>()
        where TLanes : ILanes<T>
    {
        // Each chain is a local of its own, so that it stays in a register.
        T x = TLanes.All(0.5f),
            a = TLanes.All(1),
            b = TLanes.All(2),
            c = TLanes.All(3),
            d = TLanes.All(4),
            e = TLanes.All(5),
            f = TLanes.All(6);
        T g = TLanes.All(7),
            h = TLanes.All(8),
            i = TLanes.All(9),
            j = TLanes.All(10),
            k = TLanes.All(11),
            l = TLanes.All(12);
        for (var turn = 0; turn < Turns; turn++)
        {
            (a, b, c, d) = (TLanes.Fma(a, x), TLanes.Fma(b, x), TLanes.Fma(c, x), TLanes.Fma(d, x));
            (e, f, g, h) = (TLanes.Fma(e, x), TLanes.Fma(f, x), TLanes.Fma(g, x), TLanes.Fma(h, x));
            (i, j, k, l) = (TLanes.Fma(i, x), TLanes.Fma(j, x), TLanes.Fma(k, x), TLanes.Fma(l, x));
        }

        // No call may come before the chains are merged, or the compiler would keep them in memory throughout.
        return TLanes.First(
            TLanes.Fma(
                TLanes.Fma(TLanes.Fma(TLanes.Fma(a, b), TLanes.Fma(c, d)), TLanes.Fma(e, f)),
                TLanes.Fma(TLanes.Fma(TLanes.Fma(g, h), TLanes.Fma(i, j)), TLanes.Fma(k, l))
            )
        );
    }

    private interface ILanes<T>
    {
        static abstract T All(float value);

        static abstract T Fma(T chain, T factor);

        static abstract float First(T lanes);
    }

    private readonly struct Wide : ILanes<Vector512<float>>
    {
        public static Vector512<float> All(float value) => Vector512.Create(value);

        public static Vector512<float> Fma(Vector512<float> chain, Vector512<float> factor) =>
            Vector512.FusedMultiplyAdd(chain, factor, factor);

        public static float First(Vector512<float> lanes) => lanes[0];
    }

    private readonly struct Portable : ILanes<Vector<float>>
    {
        public static Vector<float> All(float value) => new(value);

        public static Vector<float> Fma(Vector<float> chain, Vector<float> factor) =>
            Vector.FusedMultiplyAdd(chain, factor, factor);

        public static float First(Vector<float> lanes) => lanes[0];
    }
}
