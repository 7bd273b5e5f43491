namespace Ddram.Sampling;

/// <summary>Kahan's forms of expm1 and log1p. .NET's own are the plain formulas, which cancel near 0.</summary>
internal static class Accurate
{
    public static double ExpM1(double x)
    {
        var u = Math.Exp(x);
        return Math.Abs(x) > 0.5 ? u - 1
            : u == 1 ? x
            : (u - 1) * x / Math.Log(u);
    }

    public static double Log1P(double x)
    {
        var u = 1 + x;
        return u == 1 ? x : Math.Log(u) * (x / (u - 1));
    }
}
