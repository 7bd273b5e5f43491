using System.Xml.Linq;
using Ddram.Jobs;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <param name="Content">Null shows a dash.</param>
/// <param name="Order">What a column of numbers is sorted by. A cell without it goes last.</param>
internal sealed record Cell(object? Content, double? Order = null)
{
    public static Cell Empty { get; } = new(Content: null);

    public static Cell Of(string text) => new(text);

    public static Cell Of(long count) => new($"{count:N0}", count);

    public static Cell Of(double? value, double? error = null)
    {
        if (value is not { } known)
        {
            return Empty;
        }

        object[] content = [Amounts.AsPreciseAs(known, error), Tag("span", Class("quiet"), Amounts.PlusMinus(error))];
        return new Cell(content, known);
    }
}

internal sealed record Column<T>(string Heading, Func<T, Cell> Of, bool IsNumber = false);

/// <summary>A table that report.js sorts by any column. The first column heads the rows.</summary>
internal static class SortableTable
{
    public static XElement Of<T>(string name, IReadOnlyList<Column<T>> columns, IEnumerable<T> rows)
    {
        var head = Tag("thead", Tag("tr", columns.Select(Heading)));
        var body = Tag("tbody", rows.Select(row => Row(columns, row)));
        return Tag(
            "div",
            Class("scroll"),
            Attribute("role", "region"),
            Attribute("aria-label", name),
            Attribute("tabindex", 0),
            Tag("table", head, body)
        );
    }

    private static XElement Heading<T>(Column<T> column)
    {
        var button = Tag("button", Attribute("type", "button"), column.Heading);
        return Tag("th", Attribute("scope", "col"), Alignment(column), button);
    }

    private static XElement Row<T>(IReadOnlyList<Column<T>> columns, T row) =>
        Tag("tr", columns.Select((column, index) => Write(column.Of(row), headsRow: index == 0, Alignment(column))));

    private static XAttribute? Alignment<T>(Column<T> column) => column.IsNumber ? Class("number") : null;

    private static XElement Write(Cell cell, bool headsRow, XAttribute? alignment) =>
        Tag(
            headsRow ? "th" : "td",
            headsRow ? Attribute("scope", "row") : null,
            alignment,
            cell.Order is { } order ? Attribute("data-order", order) : null,
            cell.Content ?? "–"
        );
}
