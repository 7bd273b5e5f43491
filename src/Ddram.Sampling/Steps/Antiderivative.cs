namespace Ddram.Sampling.Steps;

/// <summary>
/// The integral of a piecewise smooth function from a start down to any earlier time, as Chebyshev series on adaptive
/// panels. It is fitted once for a step, so that each sample's own midpoint costs a few polynomial values and no
/// quadrature.
/// </summary>
internal sealed class Antiderivative
{
    private const int Nodes = 16;
    private const int MaxDepth = 100;
    private const int MaxPanels = 4096;
    private const double Tolerance = 1e-12;

    // Entry k·Nodes + j is the Chebyshev polynomial T_k at node j. So the row of T_1 holds the nodes themselves.
    private static readonly double[] Cosines =
    [
        .. from k in Enumerable.Range(0, Nodes)
        from j in Enumerable.Range(0, Nodes)
        select Math.Cos(Math.PI * k * (j + 0.5) / Nodes),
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

    /// <summary>
    /// The time at which the integral of a positive integrand reaches <paramref name="value"/>: Newton's method in a
    /// bracket.
    /// </summary>
    public double Solve(double value)
    {
        var panel = _panels[0];
        for (var i = 1; i < _panels.Count && value < _panels[i].Before; i++)
        {
            panel = _panels[i];
        }

        var low = -1.0;
        var high = 1.0;
        var x = Math.Clamp((2 * (value - panel.Before) / (panel.At(1) - panel.Before)) - 1, low, high);
        for (var i = 0; i < 100; i++)
        {
            var excess = panel.At(x) - value;

            // Time falls as x rises, so the integral falls too.
            if (excess > 0)
            {
                low = x;
            }
            else
            {
                high = x;
            }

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
        var current = 0.0;
        var previous = 0.0;
        for (var k = series.Length - 1; k > 0; k--)
        {
            var next = series[k] + (2 * x * current) - previous;
            previous = current;
            current = next;
        }

        return series[0] + (x * current) - previous;
    }

    /// <summary>The Chebyshev series of the integrand times dt/dx, on one panel.</summary>
    private static double[] SeriesOf(Func<double, double> integrand, double from, double to)
    {
        var middle = (from + to) / 2;
        var half = (to - from) / 2;
        var series = new double[Nodes];
        for (var j = 0; j < Nodes; j++)
        {
            var value = integrand(middle + (half * Cosines[Nodes + j])) * half / Nodes;
            for (var k = 0; k < Nodes; k++)
            {
                series[k] += (k == 0 ? 1 : 2) * value * Cosines[(k * Nodes) + j];
            }
        }

        return series;
    }

    /// <summary>The series of the integral from x = −1.</summary>
    private static double[] Integrate(double[] slope)
    {
        var integral = new double[slope.Length + 1];
        for (var k = 1; k < integral.Length; k++)
        {
            var below = k == 1 ? 2 * slope[0] : slope[k - 1];
            var above = slope.ElementAtOrDefault(k + 1);
            integral[k] = (below - above) / (2 * k);
        }

        integral[0] = -Evaluate(integral, -1);
        return integral;
    }

    /// <summary>Adds a panel, or halves it until its series' last coefficients are negligible.</summary>
    private void Fit(Func<double, double> integrand, double from, double to, int depth)
    {
        var slope = SeriesOf(integrand, from, to);

        // On a narrow panel the nodes' own rounding shows in the values, and no halving removes that.
        var rounding = (Math.BitIncrement(from) - from) / ((from - to) / 2);
        var negligible = Math.Max(Tolerance, rounding) * slope.Max(Math.Abs);
        var isCoarse = Math.Abs(slope[^1]) + Math.Abs(slope[^2]) > negligible;
        if (isCoarse && depth < MaxDepth && _panels.Count < MaxPanels)
        {
            var middle = (from + to) / 2;
            Fit(integrand, from, middle, depth + 1);
            Fit(integrand, middle, to, depth + 1);
            return;
        }

        var lastNeeded = Array.FindLastIndex(slope, coefficient => Math.Abs(coefficient) > negligible / 100);
        slope = slope[..(Math.Max(0, lastNeeded) + 1)];
        _panels.Add(new Panel(from, to, Total, slope, Integrate(slope)));
        Total = _panels[^1].At(1);
    }

    /// <summary>Series in x, which runs from −1 at <paramref name="From"/> to 1 at <paramref name="To"/>.</summary>
    private sealed record Panel(double From, double To, double Before, double[] Slope, double[] Integral)
    {
        public double Position(double t) => (2 * (t - From) / (To - From)) - 1;

        public double At(double x) => Before + Evaluate(Integral, x);
    }
}
