namespace Ddram.Cli.Terminal;

/// <summary>Columns of plain text on standard output. No line is wrapped, so scripts can read it too.</summary>
internal static class TextTable
{
    /// <param name="rows">The headings first. All have the same length.</param>
    /// <param name="textColumns">How many columns are aligned to the left. The rest hold numbers.</param>
    public static void Print(IReadOnlyList<string[]> rows, int textColumns)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        foreach (var row in rows)
        {
            var line = string.Join("  ", row.Select(Pad));
            Console.WriteLine(UserMessages.WithoutControlCharacters(line).TrimEnd());
        }

        string Pad(string cell, int column) =>
            column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
    }
}
