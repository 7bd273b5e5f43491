namespace Ddram.Sampling.Steps;

/// <summary>
/// The integral of a piecewise smooth function from a start down to any earlier time, as Chebyshev series on adaptive panels.
/// It is fitted once for a step, so that each sample's own midpoint costs a few polynomial values and no quadrature.
/// </summary>
internal sealed class Antiderivative
{
    private const int Nodes = 16,
        MaxDepth = 100,
        MaxPanels = 4096;
    private const double Tolerance = 1e-12;

    private static readonly double[] Cosines =
    [
        .. Enumerable
            .Range(0, Nodes * Nodes)
            .Select(i => Math.Cos(Math.PI * (i / Nodes) * ((i % Nodes) + 0.5) / Nodes)),
    ];

    private readonly List<Panel> _panels = [];

    /// <param name="integrand">It is never evaluated at a break.</param>
    /// <param name="breaks">Falling times, from the start to the end, between which the integrand is smooth.</param>
    public Antiderivative(Func<double, double> integrand, ReadOnlySpan<double> breaks)
    {
        for (var i = 1; i < breaks.Length; i++)
        {
            Fit(integrand, breaks[i - 1], breaks[i], 0);
        }
    }

    /// <summary>The integral from the start to the end.</summary>
    public double Total { get; private set; }

    public double At(double t)
    {
        var panel = _panels[0];
        for (var i = 1; i < _panels.Count && t < panel.To; i++)
        {
            panel = _panels[i];
        }

        return panel.At(panel.Position(t));
    }

    /// <summary>The time at which the integral of a positive integrand reaches <paramref name="value"/>: Newton's method in a bracket.</summary>
    public double Solve(double value)
    {
        var panel = _panels[0];
        for (var i = 1; i < _panels.Count && value < _panels[i].Before; i++)
        {
            panel = _panels[i];
        }

        double low = -1,
            high = 1;
        var x = Math.Clamp((2 * (value - panel.Before) / (panel.At(1) - panel.Before)) - 1, low, high);
        for (var i = 0; i < 100; i++)
        {
            var excess = panel.At(x) - value;
            (low, high) = excess > 0 ? (x, high) : (low, x);
            var newton = x - (excess / Evaluate(panel.Slope, x));
            var next = newton >= low && newton <= high ? newton : (low + high) / 2;
            if (Math.Abs(next - x) < 1e-14)
            {
                break;
            }

            x = next;
        }

        return panel.To + ((panel.From - panel.To) * (1 - x) / 2);
    }

    // Clenshaw's recurrence for Σ series[k]·T_k(x).
    private static double Evaluate(double[] series, double x)
    {
        double current = 0,
            previous = 0;
        for (var k = series.Length - 1; k > 0; k--)
        {
            (current, previous) = (series[k] + (2 * x * current) - previous, current);
        }

        return series[0] + (x * current) - previous;
    }

    private void Fit(Func<double, double> integrand, double from, double to, int depth)
    {
        double middle = (from + to) / 2,
            half = (to - from) / 2;
        var slope = new double[Nodes];
        for (var j = 0; j < Nodes; j++)
        {
            var value = integrand(middle + (half * Cosines[Nodes + j])) * half / Nodes;
            for (var k = 0; k < Nodes; k++)
            {
                slope[k] += (k == 0 ? 1 : 2) * value * Cosines[(k * Nodes) + j];
            }
        }

        // On a narrow panel the nodes' own rounding shows in the values, and no halving removes that.
        var negligible = Math.Max(Tolerance, (Math.BitIncrement(from) - from) / -half) * slope.Max(Math.Abs);
        if (Math.Abs(slope[^1]) + Math.Abs(slope[^2]) > negligible && depth < MaxDepth && _panels.Count < MaxPanels)
        {
            Fit(integrand, from, middle, depth + 1);
            Fit(integrand, middle, to, depth + 1);
            return;
        }

        slope = slope[..(Math.Max(0, Array.FindLastIndex(slope, c => Math.Abs(c) > negligible / 100)) + 1)];
        var integral = new double[slope.Length + 1];
        for (var k = 1; k < integral.Length; k++)
        {
            integral[k] = (((k == 1 ? 2 : 1) * slope[k - 1]) - slope.ElementAtOrDefault(k + 1)) / (2 * k);
        }

        integral[0] = -Evaluate(integral, -1);
        _panels.Add(new Panel(from, to, Total, slope, integral));
        Total = _panels[^1].At(1);
    }

    /// <summary>Series in x, which runs from −1 at <paramref name="From"/> to 1 at <paramref name="To"/>.</summary>
    private sealed record Panel(double From, double To, double Before, double[] Slope, double[] Integral)
    {
        public double Position(double t) => (2 * (t - From) / (To - From)) - 1;

        public double At(double x) => Before + Evaluate(Integral, x);
    }
}
