using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static Ddram.Models.CpuKernels.WinogradKernel;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// A 3×3 convolution by Winograd's F(4×4, 3×3), which takes 36 products for each 4×4 tile in place of 144. It works on
/// a few dozen tiles at a time, so that they stay in the cache. The weights are transformed anew for each such group:
/// transformed weights are four times as large, and reading them from memory would take longer.
/// </summary>
internal readonly unsafe struct WinogradConvolution<T>
    where T : unmanaged, ILanes<T>
{
    private const int TileSide = 4;
    private const int PatchSide = 6;
    private const int Places = PatchSide * PatchSide;
    private const int MostTiles = 64;

    // One cache line between two places' runs. Runs of 4 kB would all fall into the same few sets of the cache.
    private const int Gap = 16;

    // Each of the three buffers has one run for each place. These are their lengths, in floats.
    private const int PatchRun = (MostTiles * ChannelBlock) + Gap;
    private static int WeightRun => (ChannelBlock * PanelWidth) + Gap;
    private static int SumRun => (MostTiles * PanelWidth) + Gap;

    private readonly ConvolutionShape _shape;
    private readonly int _tilesAcross;
    private readonly int _tilesDown;

    // Transformed: input blocks × places × tiles × the block's channels.
    private readonly float* _patches;

    // Transformed, for one block of inputs: places × the block's channels × the panel's outputs.
    private readonly float* _weights;

    // Places × tiles × the panel's outputs.
    private readonly float* _sums;

    // The channels of a pixel that lies outside the image.
    private readonly float* _zeros;

    private WinogradConvolution(ConvolutionShape shape, float* scratch)
    {
        _shape = shape;
        _tilesAcross = (shape.OutputWidth + TileSide - 1) / TileSide;
        _tilesDown = (shape.OutputHeight + TileSide - 1) / TileSide;
        _weights = scratch;
        _sums = _weights + (Places * WeightRun);
        _zeros = _sums + (Places * SumRun);
        _patches = _zeros + shape.Inputs;
        new Span<float>(_zeros, shape.Inputs).Clear();
    }

    /// <summary>The output channels that are summed together: a panel.</summary>
    private static int PanelWidth => 2 * T.Count;

    public static void Run(ConvolutionShape shape, float* x, float* weights, float* bias, float* y)
    {
        var patchRuns = shape.Inputs / ChannelBlock * PatchRun;
        var floats = checked((Places * (WeightRun + SumRun + patchRuns)) + shape.Inputs + Gap);
        var scratch = ArrayPool<float>.Shared.Rent(floats);
        fixed (float* unaligned = scratch)
        {
            const int CacheLine = Gap * sizeof(float);
            var aligned = (float*)(((nint)unaligned + CacheLine - 1) & ~(CacheLine - 1));
            new WinogradConvolution<T>(shape, aligned).Convolve(x, weights, bias, y);
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(float* x, float* weights, float* bias, float* y)
    {
        var allTiles = checked(_shape.Batch * _tilesDown * _tilesAcross);
        for (var first = 0; first < allTiles; first += MostTiles)
        {
            // The products take whole multiples of a few tiles. The surplus ones are zeros, and are not stored.
            var tiles = Math.Min(MostTiles, allTiles - first);
            var padded = tiles + (-tiles & (WinogradProducts<T>.TileMultiple - 1));
            for (var tile = 0; tile < padded; tile++)
            {
                TransformPatch(x, first + tile, tile);
            }

            for (var output = 0; output < _shape.Outputs; output += PanelWidth)
            {
                SumPanel(weights, output, padded);
                for (var tile = 0; tile < tiles; tile++)
                {
                    StoreTile(y + output, bias + output, first + tile, tile);
                }
            }
        }
    }

    /// <summary>The sample of a tile, and the row and column of its first pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Sample, int Top, int Left) Locate(int tile)
    {
        var (rowOfAll, across) = Math.DivRem(tile, _tilesAcross);
        var (sample, down) = Math.DivRem(rowOfAll, _tilesDown);
        return (sample, down * TileSide, across * TileSide);
    }

    /// <summary>Its index among all the batch's pixels, or −1 if it lies outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long PixelAt(int sample, int row, int column, int height, int width)
    {
        var isInside = sample < _shape.Batch && (uint)row < height && (uint)column < width;
        return isInside ? ((((long)sample * height) + row) * width) + column : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformPatch(float* x, int tile, int slot)
    {
        var (sample, top, left) = Locate(tile);
        var pixels = stackalloc T*[Places];
        for (var place = 0; place < Places; place++)
        {
            var row = top + (place / PatchSide) - _shape.Padding;
            var column = left + (place % PatchSide) - _shape.Padding;
            var pixel = PixelAt(sample, row, column, _shape.Height, _shape.Width);
            pixels[place] = (T*)(pixel < 0 ? _zeros : x + (pixel * _shape.Inputs));
        }

        for (var input = 0; input < _shape.Inputs; input += T.Count)
        {
            var (block, withinBlock) = Math.DivRem(input, ChannelBlock);
            var to = _patches + (block * Places * PatchRun) + (slot * ChannelBlock) + withinBlock;
            WinogradTransforms<T>.OfPatch(pixels, input / T.Count, (T*)to, PatchRun / T.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumPanel(float* weights, int firstOutput, int tiles)
    {
        for (var place = 0; place < Places; place++)
        {
            new Span<float>(_sums + (place * SumRun), tiles * PanelWidth).Clear();
        }

        const int PerInput = Taps * ChannelBlock;
        var (outputBlock, withinBlock) = Math.DivRem(firstOutput, ChannelBlock);
        var taps = weights + ((long)outputBlock * _shape.Inputs * PerInput) + withinBlock;
        for (var block = 0; block < _shape.Inputs / ChannelBlock; block++)
        {
            for (var input = 0; input < ChannelBlock; input++, taps += PerInput)
            {
                var to = (T*)(_weights + (input * PanelWidth));
                WinogradTransforms<T>.OfKernel((T*)taps, ChannelBlock / T.Count, to, WeightRun / T.Count);
                WinogradTransforms<T>.OfKernel((T*)taps + 1, ChannelBlock / T.Count, to + 1, WeightRun / T.Count);
            }

            for (var place = 0; place < Places; place++)
            {
                // The next block's weights come from memory while this block's products run.
                const int PerPlace = ChannelBlock * PerInput / Places;
                Prefetch(taps + (place * PerPlace), PerPlace);
                var patches = _patches + (((block * Places) + place) * PatchRun);
                WinogradProducts<T>.Add(
                    patches,
                    (T*)(_weights + (place * WeightRun)),
                    (T*)(_sums + (place * SumRun)),
                    tiles
                );
            }
        }
    }

    /// <summary>Only a hint, so an address past the weights' end does no harm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(float* start, int floats)
    {
        for (var offset = 0; Sse.IsSupported && offset < floats; offset += Gap)
        {
            Sse.Prefetch1(start + offset);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreTile(float* y, float* bias, int tile, int slot)
    {
        const int Pixels = TileSide * TileSide;
        var values = stackalloc T[2 * Pixels];
        var sums = (T*)(_sums + (slot * PanelWidth));
        WinogradTransforms<T>.OfProducts(sums, SumRun / T.Count, values);
        WinogradTransforms<T>.OfProducts(sums + 1, SumRun / T.Count, values + Pixels);

        var (sample, top, left) = Locate(tile);
        for (var place = 0; place < Pixels; place++)
        {
            var row = top + (place / TileSide);
            var column = left + (place % TileSide);
            var pixel = PixelAt(sample, row, column, _shape.OutputHeight, _shape.OutputWidth);
            if (pixel >= 0)
            {
                var to = (T*)(y + (pixel * _shape.Outputs));
                to[0] = values[place] + ((T*)bias)[0];
                to[1] = values[Pixels + place] + ((T*)bias)[1];
            }
        }
    }
}
