namespace Ddram.Jobs.JobFiles;

internal static class Spelling
{
    /// <summary>The same for sigmaMin, sigma_min and Sigma-Min.</summary>
    public static string Fold(string? word) =>
        string.Concat((word ?? "").Where(c => c is not ('_' or '-') && !char.IsWhiteSpace(c))).ToLowerInvariant();

    /// <summary>The known word that this one spells, if any.</summary>
    public static string? Match(string? word, IEnumerable<string> known) =>
        known.FirstOrDefault(candidate => Fold(candidate) == Fold(word));

    public static string Nearest(string word, IEnumerable<string> known) =>
        known.OrderBy(candidate => EditDistance(Fold(word[..Math.Min(word.Length, 40)]), Fold(candidate))).First();

    /// <summary>The nearest, if the word could be a slip for it.</summary>
    public static string? Close(string word, IEnumerable<string> known)
    {
        var nearest = Nearest(word, known);
        var isSlip = word.Length <= 2 * nearest.Length && EditDistance(Fold(word), Fold(nearest)) <= nearest.Length / 2;
        return isSlip ? nearest : null;
    }

    /// <summary>Levenshtein's distance, keeping one row of its table.</summary>
    private static int EditDistance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        for (var i = 1; i <= a.Length; i++)
        {
            var diagonal = row[0];
            row[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                var bySubstituting = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
                var byInsertingOrDeleting = Math.Min(row[j], row[j - 1]) + 1;
                diagonal = row[j];
                row[j] = Math.Min(bySubstituting, byInsertingOrDeleting);
            }
        }

        return row[^1];
    }
}
