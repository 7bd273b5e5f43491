using System.Globalization;
using System.Text.RegularExpressions;

namespace Ddram.Formats.Images;

/// <summary>What the paths of a set's shards say, as Hugging Face's datasets and webdataset name them.</summary>
internal static partial class ShardNames
{
    private const int MostSplitsNamed = 8;

    public static bool IsTar(string path) => EndsWithAny(path, ".tar", ".tar.gz", ".tgz");

    // datasets saves what map and filter work out beside the shards, in files that repeat their rows.
    public static bool IsTable(string path) =>
        EndsWithAny(path, ".parquet", ".arrow", ".feather") && !CacheFile().IsMatch(path);

    /// <summary>A score against training and test images together is seldom what is meant.</summary>
    /// <exception cref="InvalidDataException">They are of several splits. The message has a pattern for each.</exception>
    public static void RequireOneSplit(IEnumerable<string> paths)
    {
        var splits = paths.GroupBy(SplitOf).Select(split => $"'{PatternOf([.. split])}'").ToList();
        if (splits.Count > 1)
        {
            var more = splits.Count > MostSplitsNamed ? $" and {splits.Count - MostSplitsNamed:N0} more" : "";
            throw new InvalidDataException(
                $"it holds {splits.Count:N0} splits: {string.Join(", ", splits.Take(MostSplitsNamed))}{more}. "
                    + "Which is meant? Name its files with that pattern, after the folder's path."
            );
        }
    }

    /// <summary>For shards of one split. A download that was stopped leaves only some of them.</summary>
    /// <param name="path">That of any one of them.</param>
    public static IEnumerable<string> NotesOnMissing(string path, int count)
    {
        if (Numbered().Match(path) is { Success: true } name)
        {
            var total = int.Parse(name.Groups["total"].Value, CultureInfo.InvariantCulture);
            if (count != total)
            {
                yield return $"by its names, the whole set has {total:N0} shards, and this has {count:N0}.";
            }
        }
    }

    private static bool EndsWithAny(string path, params string[] endings) =>
        endings.Any(ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    private static string SplitOf(string path) =>
        Numbered().Match(path) is { Success: true } name
            ? name.Groups["start"].Value
            : SplitWord().Match(path).Value.ToLowerInvariant();

    private static string PatternOf(List<string> paths)
    {
        if (Numbered().Match(paths[0]) is { Success: true } name)
        {
            return $"{name.Groups["start"].Value}*{Path.GetExtension(paths[0])}";
        }

        return paths is [var only] ? only : LastNumber().Replace(paths[0], "*", count: 1);
    }

    // As in data/train-00003-of-00012.parquet, which may have a hash before its extension.
    [GeneratedRegex("^(?<start>.*[-_])[0-9]{4,6}-of-(?<total>[0-9]{4,6})[^/]*$")]
    private static partial Regex Numbered();

    [GeneratedRegex(
        "(?<![a-z])(train|training|validation|valid|val|dev|test|testing|eval|evaluation)(?![a-z])",
        RegexOptions.IgnoreCase | RegexOptions.RightToLeft
    )]
    private static partial Regex SplitWord();

    [GeneratedRegex("[0-9]+", RegexOptions.RightToLeft)]
    private static partial Regex LastNumber();

    [GeneratedRegex(@"(^|/)cache-[^/]*\.arrow$")]
    private static partial Regex CacheFile();
}
