using System.Globalization;
using System.Text.RegularExpressions;

namespace Ddram.Sampling.Conventions;

/// <summary>
/// Reads a key's value from a flag or from a file's metadata. It takes JSON, and the same without its quotes and
/// brackets, which a shell would eat.
/// </summary>
internal static partial class ConventionText
{
    /// <exception cref="FormatException">Its message says what the value must be.</exception>
    public static object Parse(ConventionKey key, string text)
    {
        if (key.Type == typeof(int?))
        {
            return Integer(key, text);
        }

        if (key.Type == typeof(double?))
        {
            return Factor(text);
        }

        if (key.Type == typeof(TimeRange))
        {
            return Time(text);
        }

        if (key.Type == typeof(HeightAndWidth))
        {
            var lengths = text.Trim().Trim('[', ']').Split([',', 'x']).Select(length => Integer(key, length));
            return HeightAndWidth.Of([.. lengths])
                ?? throw new FormatException("it must be one length, or a height and a width.");
        }

        var word = text.Trim().Trim('"');
        var choices = key.Declaration.Choices;
        return choices.Length == 0 || choices.Contains(word)
            ? word
            : throw new FormatException($"it must be one of: {string.Join(", ", choices)}.");
    }

    private static int Integer(ConventionKey key, string text)
    {
        var least = key.Declaration.Least;
        var isNumber = int.TryParse(text, CultureInfo.InvariantCulture, out var number);
        return isNumber && number >= least && number <= ConventionKey.LargestCount
            ? number
            : throw new FormatException($"it must be a whole number from {least} to {ConventionKey.LargestCount}.");
    }

    private static double Factor(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var factor)
        && ConventionKey.IsFactor(factor)
            ? factor
            : throw new FormatException($"it must be {ConventionKey.Factors}.");

    private static TimeRange Time(string text)
    {
        var entries = text.Trim().Trim('{', '}').Split(',').Select(entry => TimeEntry().Match(entry)).ToList();
        double? End(string name)
        {
            var number = entries.Find(entry => entry.Groups["end"].Value == name)?.Groups["number"].Value;
            return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var end) ? end : null;
        }

        if (entries.Count != 2 || End("noise") is not { } noise || End("data") is not { } data)
        {
            throw new FormatException("it must give the time at noise and at data, as in noise=0,data=1.");
        }

        // Adding 0 turns −0 into 0. The two would otherwise give different hashes.
        var time = new TimeRange(noise + 0.0, data + 0.0);
        return time.Problem() is { } problem ? throw new FormatException(problem) : time;
    }

    [GeneratedRegex("""^\s*"?(?<end>noise|data)"?\s*[:=](?<number>.+)$""", RegexOptions.Singleline)]
    private static partial Regex TimeEntry();
}
