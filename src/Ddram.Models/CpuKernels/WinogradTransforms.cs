using System.Runtime.CompilerServices;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// The three transforms of Winograd's F(4×4, 3×3), under the names of Lavin and Gray (2016): a tile of the output is
/// Aᵀ·[(G·kernel·Gᵀ) ⊙ (Bᵀ·patch·B)]·A. Each lane is one channel. A step is counted in vectors.
/// </summary>
internal static unsafe class WinogradTransforms<T>
    where T : unmanaged, ILanes<T>
{
    // The points are 0, ±P, ±Q and infinity. These lose fewer digits in float32 than the usual ±1 and ±2.
    private const float P = 0.625f;
    private const float Q = 1.5f;
    private const float P2 = P * P;
    private const float Q2 = Q * Q;

    /// <summary>G·kernel·Gᵀ, from 9 taps to 36 places.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfKernel(T* taps, nint tapStep, T* places, nint placeStep)
    {
        var half = stackalloc T[6 * 3];
        for (var column = 0; column < 3; column++)
        {
            var top = taps + (column * tapStep);
            G(top[0], top[3 * tapStep], top[6 * tapStep], half + column, 3);
        }

        for (var row = 0; row < 6; row++)
        {
            var left = half + (row * 3);
            G(left[0], left[1], left[2], places + (row * 6 * placeStep), placeStep);
        }
    }

    /// <summary>Bᵀ·patch·B, from 36 pixels to 36 places.</summary>
    /// <param name="pixels">Where each pixel's channels begin.</param>
    /// <param name="offset">Which vector of those channels to take.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfPatch(T** pixels, nint offset, T* places, nint placeStep)
    {
        var half = stackalloc T[6 * 6];
        for (var column = 0; column < 6; column++)
        {
            var top = pixels + column;
            BTransposed(
                top[0][offset],
                top[6][offset],
                top[12][offset],
                top[18][offset],
                top[24][offset],
                top[30][offset],
                half + column,
                6
            );
        }

        for (var row = 0; row < 6; row++)
        {
            var left = half + (row * 6);
            BTransposed(
                left[0],
                left[1],
                left[2],
                left[3],
                left[4],
                left[5],
                places + (row * 6 * placeStep),
                placeStep
            );
        }
    }

    /// <summary>Aᵀ·products·A, from 36 places to a tile's 16 pixels, row by row.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfProducts(T* places, nint placeStep, T* tile)
    {
        var half = stackalloc T[4 * 6];
        for (var column = 0; column < 6; column++)
        {
            ATransposed(places + (column * placeStep), 6 * placeStep, half + column, 6);
        }

        for (var row = 0; row < 4; row++)
        {
            ATransposed(half + (row * 6), 1, tile + (row * 4), 1);
        }
    }

    /// <summary>The polynomial g0 + g1·x + g2·x² at each point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void G(T g0, T g1, T g2, T* to, nint step)
    {
        var evenAtP = T.MultiplyAdd(T.All(P2), g2, g0);
        var evenAtQ = T.MultiplyAdd(T.All(Q2), g2, g0);
        to[0] = g0;
        to[step] = T.MultiplyAdd(T.All(P), g1, evenAtP);
        to[2 * step] = T.MultiplyAdd(T.All(-P), g1, evenAtP);
        to[3 * step] = T.MultiplyAdd(T.All(Q), g1, evenAtQ);
        to[4 * step] = T.MultiplyAdd(T.All(-Q), g1, evenAtQ);
        to[5 * step] = g2;
    }

    /// <summary>Each row holds the coefficients of one point's Lagrange polynomial.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void BTransposed(T d0, T d1, T d2, T d3, T d4, T d5, T* to, nint step)
    {
        // One over each polynomial's value at its own point.
        const float ScaleAt0 = 1 / (P2 * Q2);
        const float ScaleAtP = 1 / (2 * P2 * (P2 - Q2));
        const float ScaleAtQ = 1 / (2 * Q2 * (Q2 - P2));

        var evenAtP = T.MultiplyAdd(T.All(-Q2), d2, d4) * T.All(ScaleAtP);
        var oddAtP = T.MultiplyAdd(T.All(-Q2), d1, d3) * T.All(ScaleAtP * P);
        var evenAtQ = T.MultiplyAdd(T.All(-P2), d2, d4) * T.All(ScaleAtQ);
        var oddAtQ = T.MultiplyAdd(T.All(-P2), d1, d3) * T.All(ScaleAtQ * Q);
        to[0] = T.MultiplyAdd(T.All(ScaleAt0), T.MultiplyAdd(T.All(-P2 - Q2), d2, d4), d0);
        to[step] = evenAtP + oddAtP;
        to[2 * step] = evenAtP - oddAtP;
        to[3 * step] = evenAtQ + oddAtQ;
        to[4 * step] = evenAtQ - oddAtQ;
        to[5 * step] = T.MultiplyAdd(T.All(P2 * Q2), d1, T.MultiplyAdd(T.All(-P2 - Q2), d3, d5));
    }

    /// <summary>Row n holds each point's n-th power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ATransposed(T* from, nint fromStep, T* to, nint step)
    {
        var evenAtP = from[fromStep] + from[2 * fromStep];
        var oddAtP = from[fromStep] - from[2 * fromStep];
        var evenAtQ = from[3 * fromStep] + from[4 * fromStep];
        var oddAtQ = from[3 * fromStep] - from[4 * fromStep];
        to[0] = from[0] + evenAtP + evenAtQ;
        to[step] = T.MultiplyAdd(T.All(P), oddAtP, T.All(Q) * oddAtQ);
        to[2 * step] = T.MultiplyAdd(T.All(P2), evenAtP, T.All(Q2) * evenAtQ);
        to[3 * step] = T.MultiplyAdd(T.All(P2 * P), oddAtP, T.MultiplyAdd(T.All(Q2 * Q), oddAtQ, from[5 * fromStep]));
    }
}
