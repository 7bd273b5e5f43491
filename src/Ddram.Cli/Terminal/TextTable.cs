namespace Ddram.Cli.Terminal;

/// <summary>Columns of plain text on standard output. No line is wrapped, so scripts can read it as people do.</summary>
internal static class TextTable
{
    /// <param name="rows">The heading first. All have the same length.</param>
    /// <param name="textColumns">How many columns are set to the left. The rest hold numbers.</param>
    public static void Print(IReadOnlyList<string[]> rows, int textColumns)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        foreach (var row in rows)
        {
            Console.WriteLine(
                UserMessages
                    .WithoutControlCharacters(
                        string.Join(
                            "  ",
                            row.Select(
                                (cell, column) =>
                                    column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column])
                            )
                        )
                    )
                    .TrimEnd()
            );
        }
    }
}
