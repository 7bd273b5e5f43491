using System.Xml.Linq;
using static Ddram.Report.Charts.Svg;

namespace Ddram.Report.Charts;

/// <summary>A chart's legend, in as many columns as its longest label allows.</summary>
/// <param name="Bottom">Where it ends.</param>
internal sealed record Legend(IReadOnlyList<XElement> Shapes, double Bottom)
{
    private const double RowHeight = 18;

    // The room for a piece of the line, before its label.
    private const double Swatch = 34;

    public static Legend Of(IReadOnlyList<ChartLine> lines, double left, double top, double width)
    {
        var longestLabel = lines.Select(line => line.Label.Length).DefaultIfEmpty().Max();
        var columnWidth = Swatch + 8 + (LetterWidth * longestLabel);
        var lettersInRow = (int)((width - Swatch) / LetterWidth);
        var shapes = new List<XElement>();
        var y = top;
        foreach (var row in lines.Chunk(Math.Max(1, (int)(width / columnWidth))))
        {
            var labels = Array.ConvertAll(row, line => Wrap(line.Label, lettersInRow));
            foreach (var (column, line) in row.Index())
            {
                var x = left + (column * columnWidth);
                var piece = Line(line.Style, $"M{x:0.##} {y - 4}h28");
                shapes.Add(Group(line.Style, piece, Marker(line.Style, x + 14, y - 4)));
                shapes.AddRange(
                    labels[column].Select((text, index) => Text(x + Swatch, y + (index * RowHeight), text))
                );
            }

            y += RowHeight * labels.Max(label => label.Count);
        }

        return new Legend(shapes, y - 6);
    }

    private static List<string> Wrap(string text, int length)
    {
        var rows = new List<string>();
        foreach (var word in text.Split(' '))
        {
            if (rows.Count > 0 && rows[^1].Length + word.Length < length)
            {
                rows[^1] += $" {word}";
            }
            else
            {
                rows.Add(word);
            }
        }

        return rows;
    }
}
