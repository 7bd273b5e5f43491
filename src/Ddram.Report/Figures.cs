using System.Globalization;

namespace Ddram.Report;

/// <summary>Numbers as the report shows them.</summary>
internal static class Figures
{
    /// <summary>Keeps trailing zeros, since they state the precision.</summary>
    public static string Significant(double value, int digits = 4)
    {
        var size = Math.Abs(
            double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        );
        var format = size switch
        {
            0 => "0",
            >= 1e-4 and < 1e6 => $"N{Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))}",
            _ => $"0.{new string('0', digits - 1)}e0",
        };
        return (value + 0.0).ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    public static string WithError(double value, double? error) =>
        error is { } known ? $"{AsPreciseAs(value, known)} ± {Significant(known, 2)}" : Significant(value);

    /// <summary>The value down to its error's second digit, with 2 to 6 digits in all.</summary>
    public static string AsPreciseAs(double value, double? error) =>
        error is > 0 and var known && value != 0
            ? Significant(
                value,
                (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(known)) + 2, 2, 6)
            )
            : Significant(value);

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 1 => $"{seconds:0.000} s",
            < 120 => $"{Significant(seconds, 3)} s",
            < 7200 => $"{Significant(seconds / 60, 3)} min",
            _ => $"{Significant(seconds / 3600, 3)} h",
        };
}
