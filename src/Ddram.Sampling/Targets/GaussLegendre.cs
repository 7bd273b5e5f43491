namespace Ddram.Sampling.Targets;

internal static class GaussLegendre
{
    /// <summary>The rule's nodes and weights on [0, 1], by Newton's method on the Legendre polynomial.</summary>
    public static (double X, double Weight)[] On01(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                {
                    double x = Math.Cos(Math.PI * (i + 0.75) / (count + 0.5)),
                        slope = 0;
                    for (var turn = 0; turn < 8; turn++)
                    {
                        double value = 1,
                            lower = 0;
                        for (var degree = 1; degree <= count; degree++)
                        {
                            (value, lower) = (
                                ((((2 * degree) - 1) * x * value) - ((degree - 1) * lower)) / degree,
                                value
                            );
                        }

                        slope = count * ((x * value) - lower) / ((x * x) - 1);
                        x -= value / slope;
                    }

                    return ((1 + x) / 2, 1 / ((1 - (x * x)) * slope * slope));
                }),
        ];
}
