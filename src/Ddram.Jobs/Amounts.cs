using System.Globalization;

namespace Ddram.Jobs;

/// <summary>Numbers as people read them. The terminal, the report and the web page all get theirs from here.</summary>
internal static class Amounts
{
    /// <summary>As in "1,024 seeds".</summary>
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    /// <summary>Calls for one sample. With guidance this is a mean, and need not be whole.</summary>
    public static string Calls(double calls) => $"{calls:0.#}";

    /// <param name="ofImages">Whether it counts given images, in place of denoiser calls.</param>
    public static string Rate(double perSecond, bool ofImages)
    {
        var unit = ofImages ? "images/s" : "calls/s";
        return perSecond >= 100 ? $"{perSecond:N0} {unit}" : $"{perSecond:0.##} {unit}";
    }

    /// <summary>Rounds down, so that only finished work reads 100%.</summary>
    public static string Percent(double share) => $"{Math.Floor(100 * share)}%";

    public static string Bytes(double bytes) =>
        bytes switch
        {
            < 1e6 => $"{bytes / 1e3:0.#} kB",
            < 1e9 => $"{bytes / 1e6:0.#} MB",
            _ => $"{bytes / 1e9:#,0.#} GB",
        };

    public static string Duration(double seconds)
    {
        // An estimate of the time left can be infinite.
        var whole = (long)Math.Round(Math.Min(seconds, 1e12));
        return whole switch
        {
            < 10 => $"{Figure(seconds, digits: 2)} s",
            < 60 => $"{whole} s",
            < 3600 => $"{whole / 60} min {whole % 60:00} s",
            _ => $"{whole / 3600:N0} h {whole % 3600 / 60:00} min",
        };
    }

    /// <summary>
    /// A measurement to some significant digits. Trailing zeros stay, since they state the precision.
    /// </summary>
    public static string Figure(double value, int digits = 4)
    {
        // Round first, since 9.9996 becomes 10.00 and then needs one decimal fewer.
        var rounded = value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture);
        var size = Math.Abs(double.Parse(rounded, CultureInfo.InvariantCulture));
        return size switch
        {
            0 => "0",
            >= 1e-4 and < 1e6 => Format(value, $"N{Math.Max(0, digits - 1 - Exponent(size))}"),
            _ => Format(value, $"0.{new string('0', digits - 1)}e0"),
        };
    }

    /// <summary>As in "164.1 ± 5.0".</summary>
    public static string WithError(double value, double? error) => AsPreciseAs(value, error) + PlusMinus(error);

    /// <summary>The value down to its error's second digit, with 2 to 6 digits in all.</summary>
    public static string AsPreciseAs(double value, double? error)
    {
        if (error is not > 0 || value == 0)
        {
            return Figure(value);
        }

        var digits = Exponent(value) - Exponent(error.Value) + 2;
        return Figure(value, Math.Clamp(digits, 2, 6));
    }

    /// <summary>As in " ± 5.0". An error of 0, as over a single subset, says nothing and is left out.</summary>
    public static string PlusMinus(double? error) => error > 0 ? $" ± {Figure(error.Value, digits: 2)}" : "";

    private static int Exponent(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)));

    private static string Format(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
}
