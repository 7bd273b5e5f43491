namespace Ddram.Models.Devices;

/// <summary>
/// The matrices and index tables of Winograd's F(4×4, 3×3), under the names of Lavin and Gray (2016): a tile of the
/// output is Aᵀ·[(G·kernel·Gᵀ) ⊙ (Bᵀ·patch·B)]·A.
/// </summary>
internal static class WinogradTables
{
    /// <summary>The side of a tile of the output.</summary>
    public const int Tile = 4;

    /// <summary>The side of the kernel.</summary>
    public const int Kernel = 3;

    /// <summary>The side of the patch of the input that one tile needs.</summary>
    public const int Patch = Tile + Kernel - 1;

    // The sixth point is infinity. These lose fewer digits in float32 than the usual 0, ±1, ±2.
    private static readonly double[] Points = [0, 0.625, -0.625, 1.5, -1.5];

    public static double[][] G => Powers(Kernel);

    public static double[][] ATransposed =>
        [.. Enumerable.Range(0, Tile).Select(power => Powers(Tile).Select(row => row[power]).ToArray())];

    /// <summary>Each point's Lagrange polynomial, and for infinity the polynomial with every point as a root.</summary>
    public static double[][] BTransposed => [.. Points.Select(Lagrange), WithRoots(Points)];

    /// <summary>The Kronecker product of a matrix with itself, which transforms rows and columns at once.</summary>
    public static float[] KroneckerSquare(double[][] matrix) =>
        [
            .. from upper in matrix
            from lower in matrix
            from left in upper
            from right in lower
            select (float)(left * right),
        ];

    /// <summary>
    /// For each place in a patch, and within that for each tile, the index of the pixel that lies there. The padding
    /// has the index after the last pixel's.
    /// </summary>
    public static long[] PixelsOfPatches(int size)
    {
        var tilesAcross = size / Tile;
        return
        [
            .. from place in Enumerable.Range(0, Patch * Patch)
            from tile in Enumerable.Range(0, tilesAcross * tilesAcross)
            let y = (tile / tilesAcross * Tile) + (place / Patch) - 1
            let x = (tile % tilesAcross * Tile) + (place % Patch) - 1
            let isPadding = y < 0 || x < 0 || y >= size || x >= size
            select isPadding ? size * size : ((long)y * size) + x,
        ];
    }

    /// <summary>
    /// For each pixel, its index when pixels are ordered by place in a tile, and within that by tile.
    /// </summary>
    public static long[] PlacesOfPixels(int size)
    {
        var tilesAcross = size / Tile;
        return
        [
            .. from y in Enumerable.Range(0, size)
            from x in Enumerable.Range(0, size)
            let place = (y % Tile * Tile) + (x % Tile)
            let tile = (y / Tile * tilesAcross) + (x / Tile)
            select ((long)place * tilesAcross * tilesAcross) + tile,
        ];
    }

    /// <summary>The matrix that evaluates a polynomial of this many coefficients at each point.</summary>
    private static double[][] Powers(int count) =>
        [
            .. Points.Select(point => Enumerable.Range(0, count).Select(power => Math.Pow(point, power)).ToArray()),
            [.. new double[count - 1], 1],
        ];

    /// <summary>The coefficients of the polynomial that is 1 at this point and 0 at the others.</summary>
    private static double[] Lagrange(double point)
    {
        var others = Points.Except([point]).ToArray();
        var valueAtPoint = others.Aggregate(1.0, (product, other) => product * (point - other));
        return Array.ConvertAll(WithRoots(others), coefficient => coefficient / valueAtPoint);
    }

    /// <summary>The coefficients of ∏(x − root), from the constant term up.</summary>
    private static double[] WithRoots(double[] roots)
    {
        var coefficients = new double[Patch];
        coefficients[0] = 1;
        foreach (var root in roots)
        {
            for (var power = Patch - 1; power >= 0; power--)
            {
                coefficients[power] = coefficients.ElementAtOrDefault(power - 1) - (root * coefficients[power]);
            }
        }

        return coefficients;
    }
}
