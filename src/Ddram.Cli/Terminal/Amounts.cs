namespace Ddram.Cli.Terminal;

/// <summary>Numbers as people read them.</summary>
internal static class Amounts
{
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Bytes(double bytes) =>
        bytes switch
        {
            < 1e6 => $"{bytes / 1e3:0.#} kB",
            < 1e9 => $"{bytes / 1e6:0.#} MB",
            _ => $"{bytes / 1e9:#,0.#} GB",
        };

    public static string Duration(double seconds) =>
        (long)Math.Ceiling(Math.Min(seconds, 1e12)) switch
        {
            < 60 and var whole => $"{whole} s",
            < 3600 and var whole => $"{whole / 60} min {whole % 60:00} s",
            var whole => $"{whole / 3600:N0} h {whole % 3600 / 60:00} min",
        };

    /// <summary>About four significant digits, and no exponent in the usual range.</summary>
    public static string Figure(double value) =>
        Math.Abs(value) switch
        {
            >= 1e9 or (> 0 and < 1e-4) => $"{value:0.00e0}",
            >= 1000 => $"{value:N0}",
            >= 1 => $"{value:0.00}",
            _ => $"{value:G3}",
        };
}
