using System.Globalization;
using System.Text.RegularExpressions;

namespace Ddram.Jobs.JobFiles;

/// <summary>
/// A pattern whose files make one set of images. Besides the wildcards of a <see cref="FilePattern"/> it may have one of
/// webdataset's ranges, as in <c>shard-{000..127}.tar</c>.
/// </summary>
internal static partial class SetPattern
{
    public const int MaxRange = 100_000;

    private static readonly char[] Slashes = ['/', '\\'];

    public static bool IsPattern(Source source) =>
        source is { Key: "images" or "reference" or "data", IsUrl: false, IsBuiltin: false }
        && (FilePattern.HasWildcard(source.Text) || NumberRange().IsMatch(source.Text));

    /// <param name="find">Gives the files of a pattern that has no range, and refuses one that finds none.</param>
    public static IEnumerable<string> Paths(Source pattern, MatchFinder find) =>
        WithoutRange(pattern).SelectMany(text => find(pattern with { Text = text })).Distinct();

    /// <summary>A file's name within the set. It starts below the last folder that the pattern writes out.</summary>
    public static string NameOf(string path, Source pattern)
    {
        var firstFree = pattern.Text.AsSpan().IndexOfAny("*?{");
        var fixedLength = pattern.Text.LastIndexOfAny(Slashes, firstFree) + 1;
        return path[fixedLength..].Replace('\\', '/');
    }

    private static IEnumerable<string> WithoutRange(Source pattern)
    {
        if (NumberRange().Match(pattern.Text) is not { Success: true } range)
        {
            return [pattern.Text];
        }

        var first = int.Parse(range.Groups[1].Value, CultureInfo.InvariantCulture);
        var count = int.Parse(range.Groups[2].Value, CultureInfo.InvariantCulture) - first + 1;
        if (count is < 1 or > MaxRange)
        {
            throw pattern.Error($"a range must rise, and may hold at most {MaxRange:N0} numbers.");
        }

        var before = pattern.Text[..range.Index];
        var after = pattern.Text[(range.Index + range.Length)..];
        var digits = range.Groups[1].Length;
        return Enumerable.Range(first, count).Select(number => before + $"{number}".PadLeft(digits, '0') + after);
    }

    [GeneratedRegex(@"\{([0-9]{1,9})\.\.([0-9]{1,9})\}")]
    private static partial Regex NumberRange();
}
