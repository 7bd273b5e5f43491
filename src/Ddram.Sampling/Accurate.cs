namespace Ddram.Sampling;

/// <summary>Functions whose plain formulas cancel near 0, in forms that do not.</summary>
internal static class Accurate
{
    /// <summary>e^x − 1, by Kahan's method. .NET's own is the plain formula.</summary>
    public static double ExpM1(double x)
    {
        var u = Math.Exp(x);
        if (Math.Abs(x) > 0.5)
        {
            return u - 1;
        }

        return u == 1 ? x : (u - 1) * x / Math.Log(u);
    }

    /// <summary>ln(1 + x), by Kahan's method.</summary>
    public static double Log1P(double x)
    {
        var u = 1 + x;
        return u == 1 ? x : Math.Log(u) * (x / (u - 1));
    }

    /// <summary>
    /// The weights of exponential multistep solvers: ψ₀ = e^−h − 1, and ψ_l = −ψ_{l−1}/h − 1/l!.
    /// That is the series Σ (−h)^j/(l + j)! over j ≥ 1, which a small h needs.
    /// </summary>
    public static double Psi(int l, double h)
    {
        if (h > 0.5)
        {
            return l == 0 ? ExpM1(-h) : (-Psi(l - 1, h) / h) - (1 / Factorial(l));
        }

        var sum = 0.0;
        var term = 1 / Factorial(l);
        for (var j = 1; j <= 16; j++)
        {
            term *= -h / (l + j);
            sum += term;
        }

        return sum;
    }

    public static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);
}
