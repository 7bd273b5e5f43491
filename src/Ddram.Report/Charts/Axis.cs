using System.Globalization;

namespace Ddram.Report.Charts;

/// <summary>A chart's axis. It is logarithmic where the values are positive and span a factor of 4 or more.</summary>
internal sealed record Axis(string Title, bool IsLog, double Low, double High, IReadOnlyList<double> Ticks)
{
    private const double LogRatio = 4,
        Margin = 0.06;

    /// <summary>The ticks stand at round numbers. The range holds each error bar, except that a logarithmic axis cuts one at half the least value.</summary>
    public static Axis Spanning(string title, IEnumerable<(double Value, double? Error)> values)
    {
        var points = values
            .Where(point => double.IsFinite(point.Value))
            .DefaultIfEmpty()
            .Select(point => (point.Value, Error: point.Error is > 0 and < double.MaxValue ? point.Error.Value : 0))
            .ToList();
        var (least, most) = (points.Min(point => point.Value), points.Max(point => point.Value));

        // The bounds keep the margins and their differences finite.
        var (low, high) = (
            Math.Max(points.Min(point => point.Value - point.Error), -1e307),
            Math.Min(points.Max(point => point.Value + point.Error), 1e307)
        );
        if (least > 0 && most / least >= LogRatio)
        {
            (low, high) = Padded(Math.Log10(Math.Max(low, least / 2)), Math.Log10(high));
            return new Axis(title, IsLog: true, low, high, LogTicks(low, high));
        }

        var spare =
            high - low > Math.Abs(high) * 1e-6 ? 0
            : high == 0 ? 1
            : Math.Abs(high) / 10;
        (low, high) = Padded(least >= 0 ? Math.Max(0, low - spare) : low - spare, high + spare);
        return new Axis(title, IsLog: false, low, high, EvenTicks(low, high));
    }

    /// <summary>The ticks stand at the values themselves, which suits settings such as NFE. Each has a tenth of itself to either side, so that 15 and 16 do not look far apart.</summary>
    public static Axis Through(string title, IReadOnlyList<double> values) =>
        Spanning(title, values.Select(value => (value, (double?)(value / 10)))) with
        {
            Ticks = [.. values.Distinct().OrderDescending()],
        };

    /// <summary>From 0 at the low end to 1 at the high end. What lies outside is put on the edge.</summary>
    public double Share(double value) =>
        Math.Clamp(((IsLog ? Math.Log10(Math.Max(value, 0)) : value) - Low) / (High - Low), 0, 1);

    public string Label(double tick)
    {
        var plain = Ticks.All(value => Math.Abs(value) is 0 or (>= 1e-4 and < 1e6));
        return (tick + 0.0)
            .ToString(plain || tick == 0 ? "#,0.###########" : "0.#######e0", CultureInfo.InvariantCulture)
            .Replace('-', '−');
    }

    private static (double Low, double High) Padded(double low, double high) =>
        (low - ((high - low) * Margin), high + ((high - low) * Margin));

    private static double[] EvenTicks(double low, double high)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 6)));
        var step = unit * Array.Find([1, 2, 5, 10], factor => (high - low) / (factor * unit) <= 6.5);
        return
        [
            .. Enumerable.Range(0, 8).Select(i => (Math.Ceiling(low / step) + i) * step).Where(tick => tick <= high),
        ];
    }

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
