using Ddram.Jobs;

namespace Ddram.Report;

/// <summary>The sentences that tell a user of keys which had no effect, for the terminal and the report.</summary>
internal static class IgnoredNotes
{
    private const int MostRunsNamed = 3;

    /// <summary>One sentence for each key that some run ignores.</summary>
    public static IEnumerable<string> Of(IEnumerable<(string Directory, IReadOnlyList<string> Ignored)> runs) =>
        runs.SelectMany(run => run.Ignored.Select(key => (Key: key, Run: Path.GetFileName(run.Directory))))
            .GroupBy(pair => pair.Key, pair => pair.Run)
            .Select(names => $"The key '{names.Key}' is ignored by {Listed([.. names])}, where it has no effect.");

    private static string Listed(string[] names)
    {
        var listed = string.Join(", ", names.Take(MostRunsNamed));
        var rest = names.Length - MostRunsNamed;
        return rest > 0 ? $"{listed} and {Amounts.Count(rest, "more run")}" : listed;
    }
}
