using System.Runtime.CompilerServices;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// The matrix product at one of Winograd's 36 places: tiles × inputs, times inputs × two vectors of outputs.
/// </summary>
internal static unsafe class WinogradProducts<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The input channels that one product sums over.</summary>
    public const int Depth = WinogradKernel.ChannelBlock;

    /// <summary>The number of tiles must be a multiple of this.</summary>
    public const int TileMultiple = 4;

    /// <summary>sums += patches·weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(float* patches, T* weights, T* sums, int tiles)
    {
        // Six tiles keep twelve sums in registers, which hides a multiply-add's latency. Four take what is left.
        var tile = 0;
        for (; tile < tiles / 12 * 12; tile += 6)
        {
            AddSixTiles(patches + (tile * Depth), weights, sums + (2 * tile));
        }

        for (; tile < tiles; tile += 4)
        {
            AddFourTiles(patches + (tile * Depth), weights, sums + (2 * tile));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddSixTiles(float* patches, T* weights, T* sums)
    {
        var (left0, right0) = (sums[0], sums[1]);
        var (left1, right1) = (sums[2], sums[3]);
        var (left2, right2) = (sums[4], sums[5]);
        var (left3, right3) = (sums[6], sums[7]);
        var (left4, right4) = (sums[8], sums[9]);
        var (left5, right5) = (sums[10], sums[11]);
        for (var end = patches + Depth; patches < end; patches++, weights += 2)
        {
            var (left, right) = (weights[0], weights[1]);
            Accumulate(patches[0], left, right, ref left0, ref right0);
            Accumulate(patches[Depth], left, right, ref left1, ref right1);
            Accumulate(patches[2 * Depth], left, right, ref left2, ref right2);
            Accumulate(patches[3 * Depth], left, right, ref left3, ref right3);
            Accumulate(patches[4 * Depth], left, right, ref left4, ref right4);
            Accumulate(patches[5 * Depth], left, right, ref left5, ref right5);
        }

        (sums[0], sums[1]) = (left0, right0);
        (sums[2], sums[3]) = (left1, right1);
        (sums[4], sums[5]) = (left2, right2);
        (sums[6], sums[7]) = (left3, right3);
        (sums[8], sums[9]) = (left4, right4);
        (sums[10], sums[11]) = (left5, right5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddFourTiles(float* patches, T* weights, T* sums)
    {
        var (left0, right0) = (sums[0], sums[1]);
        var (left1, right1) = (sums[2], sums[3]);
        var (left2, right2) = (sums[4], sums[5]);
        var (left3, right3) = (sums[6], sums[7]);
        for (var end = patches + Depth; patches < end; patches++, weights += 2)
        {
            var (left, right) = (weights[0], weights[1]);
            Accumulate(patches[0], left, right, ref left0, ref right0);
            Accumulate(patches[Depth], left, right, ref left1, ref right1);
            Accumulate(patches[2 * Depth], left, right, ref left2, ref right2);
            Accumulate(patches[3 * Depth], left, right, ref left3, ref right3);
        }

        (sums[0], sums[1]) = (left0, right0);
        (sums[2], sums[3]) = (left1, right1);
        (sums[4], sums[5]) = (left2, right2);
        (sums[6], sums[7]) = (left3, right3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(float input, T left, T right, ref T leftSum, ref T rightSum)
    {
        var inEveryLane = T.All(input);
        leftSum = T.MultiplyAdd(inEveryLane, left, leftSum);
        rightSum = T.MultiplyAdd(inEveryLane, right, rightSum);
    }
}
