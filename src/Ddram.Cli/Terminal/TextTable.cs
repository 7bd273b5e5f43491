namespace Ddram.Cli.Terminal;

/// <summary>Columns of plain text on standard output. No line is wrapped, so scripts can read it too.</summary>
internal static class TextTable
{
    /// <param name="rows">The headings first. All have the same length.</param>
    /// <param name="textColumns">How many columns are aligned to the left. The rest hold numbers.</param>
    public static void Print(IReadOnlyList<string[]> rows, int textColumns)
    {
        foreach (var row in Padded(rows, textColumns))
        {
            Console.WriteLine(string.Join("  ", row).TrimEnd());
        }
    }

    /// <summary>The same, in a form that can be pasted into an issue or a README.</summary>
    public static void PrintMarkdown(IReadOnlyList<string[]> rows, int textColumns)
    {
        var padded = Padded(rows, textColumns);
        var rule = padded[0]
            .Select((cell, column) => new string('-', cell.Length - 1) + (column < textColumns ? '-' : ':'));
        padded.Insert(1, [.. rule]);
        foreach (var row in padded)
        {
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        }
    }

    private static List<string[]> Padded(IReadOnlyList<string[]> rows, int textColumns)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        return [.. rows.Select(row => row.Select(Pad).ToArray())];

        string Pad(string cell, int column)
        {
            var text = UserMessages.WithoutControlCharacters(cell);
            return column < textColumns ? text.PadRight(widths[column]) : text.PadLeft(widths[column]);
        }
    }
}
