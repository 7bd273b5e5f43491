namespace Ddram.Benchmarks;

internal static class Report
{
    public static void Figure(string what, double value, string unit) =>
        Console.WriteLine($"{what, -72}{value, 12:#,0.00} {unit}");

    public static void AtLeast(string what, double ratio, double target) =>
        Figure(what, ratio, $"x  (target {target} or more: {(ratio >= target ? "met" : "MISSED")})");

    public static void AtMost(string what, double ratio, double target) =>
        Figure(what, ratio, $"x  (target {target} or less: {(ratio <= target ? "met" : "MISSED")})");

    public static double Median(IReadOnlyCollection<double> values) => values.Order().ElementAt(values.Count / 2);
}
