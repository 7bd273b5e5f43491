using System.Globalization;

namespace Ddram.Report.Charts;

/// <summary>A chart's axis. It is logarithmic where the values are positive and span a factor of 4 or more.</summary>
/// <param name="Low">With <paramref name="High"/>, its ends. On a logarithmic axis they are powers of ten.</param>
internal sealed record Axis(string Title, bool IsLog, double Low, double High, IReadOnlyList<double> Ticks)
{
    private const double LogRatio = 4;

    // The share of the range that is left free at each end.
    private const double Margin = 0.06;

    // Within this bound, the margins and the range's length stay finite.
    private const double Largest = 1e307;

    /// <summary>The ticks' labels, for an axis of things that are not numbers.</summary>
    public IReadOnlyList<string>? Names { get; private init; }

    /// <summary>
    /// The ticks stand at round numbers. The range holds each error bar, except that a logarithmic axis cuts one at
    /// half the least value.
    /// </summary>
    public static Axis Spanning(string title, IEnumerable<(double Value, double? Error)> values)
    {
        var points = values
            .Where(point => double.IsFinite(point.Value))
            .DefaultIfEmpty()
            .Select(point => (point.Value, Error: point.Error is > 0 and < double.MaxValue ? point.Error.Value : 0))
            .ToList();
        var least = points.Min(point => point.Value);
        var most = points.Max(point => point.Value);
        var low = Math.Max(points.Min(point => point.Value - point.Error), -Largest);
        var high = Math.Min(points.Max(point => point.Value + point.Error), Largest);
        if (least > 0 && most / least >= LogRatio)
        {
            (low, high) = Padded(Math.Log10(Math.Max(low, least / 2)), Math.Log10(high));
            return new Axis(title, IsLog: true, low, high, LogTicks(low, high));
        }

        var isOnePoint = high - low <= Math.Abs(high) * 1e-6;
        if (isOnePoint)
        {
            var spare = high == 0 ? 1 : Math.Abs(high) / 10;
            low -= spare;
            high += spare;
        }

        (low, high) = Padded(least >= 0 ? Math.Max(0, low) : low, high);
        return new Axis(title, IsLog: false, low, high, EvenTicks(low, high));
    }

    /// <summary>
    /// The ticks stand at the values themselves, which suits settings such as NFE. Each has a tenth of itself to either
    /// side, so that 15 and 16 do not look far apart.
    /// </summary>
    public static Axis Through(string title, IReadOnlyList<double> values) =>
        Spanning(title, values.Select(value => (value, (double?)(value / 10)))) with
        {
            Ticks = [.. values.Distinct().OrderDescending()],
        };

    /// <summary>The names stand at 0, 1, 2 and so on.</summary>
    public static Axis Named(string title, IReadOnlyList<string> names)
    {
        double[] places = [.. Enumerable.Range(0, names.Count).Select(place => (double)place)];
        return new Axis(title, IsLog: false, Low: -0.5, High: names.Count - 0.5, places) { Names = names };
    }

    /// <summary>From 0 at the low end to 1 at the high end. What lies outside is put on the edge.</summary>
    public double Share(double value)
    {
        var position = IsLog ? Math.Log10(Math.Max(value, 0)) : value;
        return Math.Clamp((position - Low) / (High - Low), 0, 1);
    }

    public string Label(double tick)
    {
        if (Names is not null)
        {
            return Names[(int)tick];
        }

        // All ticks have an exponent, or none. Adding 0 turns −0 into 0.
        var isPlain = tick == 0 || Ticks.All(value => Math.Abs(value) is 0 or (>= 1e-4 and < 1e6));
        var text = (tick + 0.0).ToString(isPlain ? "#,0.###########" : "0.#######e0", CultureInfo.InvariantCulture);
        return text.Replace('-', '−');
    }

    private static (double Low, double High) Padded(double low, double high) =>
        (low - ((high - low) * Margin), high + ((high - low) * Margin));

    /// <summary>About six ticks, a round step apart.</summary>
    private static double[] EvenTicks(double low, double high)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 6)));
        var step = unit * Array.Find([1, 2, 5, 10], factor => (high - low) / (factor * unit) <= 6.5);
        return
        [
            .. Enumerable.Range(0, 8).Select(i => (Math.Ceiling(low / step) + i) * step).Where(tick => tick <= high),
        ];
    }

    /// <summary>The fewer powers of ten the axis spans, the more ticks each gets.</summary>
    private static double[] LogTicks(double low, double high)
    {
        double[] factors = (high - low) switch
        {
            < 1.1 => [1, 2, 3, 5, 7],
            < 2.6 => [1, 2, 5],
            < 3.6 => [1, 3],
            _ => [1],
        };
        var stride = (int)Math.Ceiling((high - low) / 9);
        return
        [
            .. Enumerable
                .Range((int)Math.Floor(low), (int)(high - low) + 2)
                .Where(power => power % stride == 0)
                .SelectMany(power => factors.Select(factor => factor * Math.Pow(10, power)))
                .Where(tick => Math.Log10(tick) >= low && Math.Log10(tick) <= high),
        ];
    }
}
