using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ddram.Metrics.Algebra;

/// <summary>
/// A blocked, vectorised matrix product on all cores. The managed libraries are some 30 times slower at 2,048 wide.
/// Each entry is summed in one fixed order, so the result does not depend on the number of threads.
/// </summary>
internal static unsafe class Product
{
    /// <summary>
    /// How much of the inner dimension one pass takes: a packed panel of b then fits the first-level cache.
    /// </summary>
    public const int Depth = 256;

    // A tile is the part of c that the kernel holds in registers. A block is the rows that one thread takes at a time.
    private const int TileRows = 6;
    private const int BlockRows = 16 * TileRows;
    private const int CacheLineBytes = 64;

    public static Matrix Of(Matrix a, Matrix b, bool lowerOnly = false)
    {
        var c = new Matrix(a.Rows, b.Columns);
        AddTo(c, a, b, lowerOnly);
        return c;
    }

    /// <summary>
    /// c += a·b, where c is not transposed. With <paramref name="lowerOnly"/>, entries above the diagonal are left
    /// undefined.
    /// </summary>
    public static void AddTo(Matrix c, Matrix a, Matrix b, bool lowerOnly = false)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            AddTo<WideLanes, Vector512<double>>(c, a, b, lowerOnly);
        }
        else
        {
            AddTo<PortableLanes, Vector<double>>(c, a, b, lowerOnly);
        }
    }

    public static void AddTo<TLanes, TVector>(Matrix c, Matrix a, Matrix b, bool lowerOnly)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        if (b.Columns == 0)
        {
            return;
        }

        // A panel is as many columns of b as a tile has. It is copied ("packed") in the order that the kernel reads it.
        var width = 2 * TLanes.Count;
        var panels = (b.Columns + width - 1) / width;
        var blocks = (a.Rows + BlockRows - 1) / BlockRows;
        var threads = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        var buffer = ArrayPool<double>.Shared.Rent((panels * width * Depth) + (CacheLineBytes / sizeof(double)));
        fixed (double* unaligned = buffer)
        {
            var packed = (double*)(((nint)unaligned + CacheLineBytes - 1) & ~(CacheLineBytes - 1));
            for (var k = 0; k < a.Columns; k += Depth)
            {
                var depth = Math.Min(Depth, a.Columns - k);
                var left = a.Slice(0, a.Rows, k, depth);
                var right = b.Transposed.Slice(0, b.Columns, k, depth);
                Parallel.For(0, panels, threads, panel =>
                    Pack(right, panel * width, width, packed + (panel * width * depth))
                );

                // Blocks are handed out one at a time, from the bottom. In a triangle those are the longest, so the
                // threads end together.
                var remaining = blocks;
                Parallel.For(0, Math.Min(blocks, threads.MaxDegreeOfParallelism), threads, _ =>
                {
                    var block = Interlocked.Decrement(ref remaining);
                    while (block >= 0)
                    {
                        AddBlock<TLanes, TVector>(c, left, packed, block * BlockRows, lowerOnly);
                        block = Interlocked.Decrement(ref remaining);
                    }
                });
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock<TLanes, TVector>(Matrix c, Matrix a, double* packedB, int firstRow, bool lowerOnly)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var width = 2 * TLanes.Count;
        var depth = a.Columns;
        var endRow = Math.Min(a.Rows, firstRow + BlockRows);
        var buffer = ArrayPool<double>.Shared.Rent(BlockRows * Depth);
        var edge = stackalloc double[TileRows * width];
        fixed (
            double* packedA = buffer,
                origin = &c[0, 0]
        )
        {
            for (var row = firstRow; row < endRow; row += TileRows)
            {
                Pack(a, row, TileRows, packedA + ((row - firstRow) * depth));
            }

            for (var column = 0; column < (lowerOnly ? endRow : c.Columns); column += width)
            {
                for (var row = firstRow; row < endRow; row += TileRows)
                {
                    var left = packedA + ((row - firstRow) * depth);
                    var right = packedB + (column * depth);
                    var rows = Math.Min(TileRows, endRow - row);
                    var columns = Math.Min(width, c.Columns - column);
                    if (rows == TileRows && columns == width)
                    {
                        AddTile<TLanes, TVector>(
                            left,
                            right,
                            depth,
                            origin + (row * c.RowStride) + column,
                            c.RowStride
                        );
                        continue;
                    }

                    // The kernel always writes a whole tile, so one that overhangs c goes through a spare tile.
                    new Span<double>(edge, TileRows * width).Clear();
                    AddTile<TLanes, TVector>(left, right, depth, edge, width);
                    for (var i = 0; i < rows; i++)
                    {
                        for (var j = 0; j < columns; j++)
                        {
                            c[row + i, column + j] += edge[(i * width) + j];
                        }
                    }
                }
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
    }

    // Six rows by two vectors: twelve sums, which with their operands just fit AVX2's sixteen registers.
    // lN and rN are the left and right halves of row N.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddTile<TLanes, TVector>(double* a, double* b, int depth, double* c, int stride)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TVector l0 = default,
            l1 = default,
            l2 = default,
            l3 = default,
            l4 = default,
            l5 = default;
        TVector r0 = default,
            r1 = default,
            r2 = default,
            r3 = default,
            r4 = default,
            r5 = default;
        for (var end = a + (TileRows * depth); a < end; a += TileRows, b += 2 * TLanes.Count)
        {
            TVector left = TLanes.Load(b),
                right = TLanes.Load(b + TLanes.Count);
            l0 = TLanes.MultiplyAdd(a[0], left, l0);
            r0 = TLanes.MultiplyAdd(a[0], right, r0);
            l1 = TLanes.MultiplyAdd(a[1], left, l1);
            r1 = TLanes.MultiplyAdd(a[1], right, r1);
            l2 = TLanes.MultiplyAdd(a[2], left, l2);
            r2 = TLanes.MultiplyAdd(a[2], right, r2);
            l3 = TLanes.MultiplyAdd(a[3], left, l3);
            r3 = TLanes.MultiplyAdd(a[3], right, r3);
            l4 = TLanes.MultiplyAdd(a[4], left, l4);
            r4 = TLanes.MultiplyAdd(a[4], right, r4);
            l5 = TLanes.MultiplyAdd(a[5], left, l5);
            r5 = TLanes.MultiplyAdd(a[5], right, r5);
        }

        AddRow(c, l0, r0);
        AddRow(c + stride, l1, r1);
        AddRow(c + (2 * stride), l2, r2);
        AddRow(c + (3 * stride), l3, r3);
        AddRow(c + (4 * stride), l4, r4);
        AddRow(c + (5 * stride), l5, r5);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void AddRow(double* row, TVector left, TVector right)
        {
            TLanes.Store(TLanes.MultiplyAdd(1, left, TLanes.Load(row)), row);
            TLanes.Store(TLanes.MultiplyAdd(1, right, TLanes.Load(row + TLanes.Count)), row + TLanes.Count);
        }
    }

    /// <summary>Writes <paramref name="count"/> rows column by column, with zeros for rows past the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(Matrix source, int firstRow, int count, double* target)
    {
        var present = Math.Min(count, source.Rows - firstRow);
        fixed (double* origin = &source[firstRow, 0])
        {
            for (var k = 0; k < source.Columns; k++, target += count)
            {
                var column = origin + (k * source.ColumnStride);
                for (var i = 0; i < count; i++)
                {
                    target[i] = i < present ? column[i * source.RowStride] : 0;
                }
            }
        }
    }
}
