namespace Ddram.Sampling.Targets;

internal static class GaussLegendre
{
    private const int NewtonSteps = 8;

    /// <summary>The nodes and weights of the quadrature rule with this many nodes, on [0, 1].</summary>
    public static (double X, double Weight)[] On01(int count) =>
        [.. Enumerable.Range(0, count).Select(index => Node(index, count))];

    /// <summary>
    /// A node is a root of the Legendre polynomial on [−1, 1], found by Newton's method from a close guess.
    /// </summary>
    private static (double X, double Weight) Node(int index, int count)
    {
        var x = Math.Cos(Math.PI * (index + 0.75) / (count + 0.5));
        for (var turn = 0; turn < NewtonSteps; turn++)
        {
            var polynomial = Legendre(count, x);
            x -= polynomial.Value / polynomial.Slope;
        }

        var slope = Legendre(count, x).Slope;
        return ((1 + x) / 2, 1 / ((1 - (x * x)) * slope * slope));
    }

    private static (double Value, double Slope) Legendre(int degree, double x)
    {
        var value = 1.0;
        var lower = 0.0;
        for (var n = 1; n <= degree; n++)
        {
            var higher = ((((2 * n) - 1) * x * value) - ((n - 1) * lower)) / n;
            lower = value;
            value = higher;
        }

        return (value, degree * ((x * value) - lower) / ((x * x) - 1));
    }
}
