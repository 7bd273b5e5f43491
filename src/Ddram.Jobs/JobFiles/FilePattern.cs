using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace Ddram.Jobs.JobFiles;

/// <summary>Gives the paths that a pattern stands for, in any order.</summary>
internal delegate IReadOnlyList<string> MatchFinder(Source pattern);

/// <summary>A path with wildcards, such as <c>snapshots/*.pkl</c>: * is any run of characters, and ? any one.</summary>
internal static partial class FilePattern
{
    public static bool IsPattern(Source source) =>
        source is { IsPartOfModel: true, IsUrl: false, IsBuiltin: false } && HasWildcard(source.Text);

    public static bool HasWildcard(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>Matches one part of a path. As in a shell, a wildcard does not find hidden files.</summary>
    public static bool Matches(string pattern, string name)
    {
        var isHidden = name.StartsWith('.') && !pattern.StartsWith('.');
        return !isHidden && FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);
    }

    /// <summary>
    /// Numbers count by their value, so that step-2 comes before step-10, and ema-0.075 before ema-0.1.
    /// </summary>
    public static IEnumerable<string> InNaturalOrder(IEnumerable<string> paths) =>
        paths.OrderBy(SortKey, StringComparer.Ordinal).ThenBy(path => path, StringComparer.Ordinal);

    // Whole numbers that are padded to one length sort as text does. So do the digits after a decimal point.
    private static string SortKey(string path)
    {
        const int Digits = 30;
        return Number()
            .Replace(path.ToLowerInvariant(), number =>
                number.Groups[1].Value.PadLeft(Digits, '0') + number.Groups[2].Value.PadRight(Digits, '0')
            );
    }

    [GeneratedRegex(@"([0-9]+)(?:\.([0-9]+))?")]
    private static partial Regex Number();
}
