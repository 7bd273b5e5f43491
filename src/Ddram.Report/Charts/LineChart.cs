using System.Xml.Linq;

namespace Ddram.Report.Charts;

/// <param name="Error">Half the length of its error bar.</param>
internal sealed record ChartPoint(double X, double Y, double? Error = null);

internal sealed record ChartLine(string Label, LineStyle Style, IReadOnlyList<ChartPoint> Points);

/// <summary>Lines with error bars and a legend, as SVG. It uses real text in a generic font, and no style sheet, which drawing programs may ignore.</summary>
internal sealed record LineChart(string Title, string Subtitle, Axis X, Axis Y, IReadOnlyList<ChartLine> Lines)
{
    // The font is the reader's, so a character's width is that of a wide one.
    private const double Width = 460,
        Top = 50,
        Bottom = 290,
        Right = Width - 14,
        Edge = 12,
        Letter = 7.2,
        Row = 18,
        Swatch = 34;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    private double Left => 38 + (Letter * Y.Ticks.Select(tick => Y.Label(tick).Length).DefaultIfEmpty().Max());

    public XElement Draw()
    {
        var lines = Lines
            .Select(
                (line, index) =>
                    Lines.Take(index).Any(under => Hides(line, under))
                        ? line with
                        {
                            Style = line.Style with { IsOpen = true },
                        }
                        : line
            )
            .ToList();
        var (legend, height) = Legend(lines, Bottom + 62);
        return Shape(
            "svg",
            [
                ("viewBox", $"0 0 {Width} {height}"),
                ("width", Width),
                ("height", height),
                ("role", "img"),
                ("font-family", "sans-serif"),
                ("font-size", 12),
                ("color", "#1a1a1a"),
            ],
            Shape("title", [], $"{Y.Title} against {X.Title}: {Title}, {Subtitle}"),
            Shape("rect", [("class", "paper"), ("width", Width), ("height", height), ("fill", "#fff")]),
            Text(Edge, 19, Cut(Title, 48), ("font-size", 14), ("font-weight", "bold")),
            Text(Edge, 37, Cut(Subtitle, 64), ("opacity", 0.75)),
            Frame(),
            lines.Select(Plot),
            legend
        );
    }

    private static XElement Shape(string name, (string Name, object Value)[] attributes, params object?[] content) =>
        new(
            Svg + name,
            attributes.Select(attribute => new XAttribute(
                attribute.Name,
                attribute.Value is double number ? Math.Round(number, 2) : attribute.Value
            )),
            content
        );

    private static XElement Text(double x, double y, string text, params (string, object)[] more) =>
        Shape("text", [("x", x), ("y", y), ("fill", "currentColor"), .. more], text);

    private static XElement Stroke(string path, params (string, object)[] more) =>
        Shape("path", [("d", path), ("fill", "none"), ("stroke", "currentColor"), .. more]);

    private static XElement Group(LineStyle style, params object?[] content) =>
        Shape("g", [("class", style.Class), ("color", style.Colour)], content);

    private static XElement Trace(LineStyle style, string path) =>
        Stroke(path, ("stroke-width", 1.6), ("stroke-linejoin", "round"), ("stroke-dasharray", style.Dash));

    private static XElement? Marker(LineStyle style, double x, double y, XElement? tip = null) =>
        style.IsGuide ? null
        : style.IsOpen
            ? Shape(
                "path",
                [
                    ("d", style.Marker),
                    ("transform", $"translate({x:0.##} {y:0.##}) scale(1.6)"),
                    ("fill", "none"),
                    ("stroke", "currentColor"),
                    ("stroke-width", 0.8),
                ],
                tip
            )
        : Shape(
            "path",
            [("d", style.Marker), ("transform", $"translate({x:0.##} {y:0.##})"), ("fill", "currentColor")],
            tip
        );

    private static string Cut(string text, int length) => text.Length <= length ? text : $"{text[..(length - 1)]}…";

    private static List<string> Wrap(string text, int length) =>
        text.Split(' ')
            .Aggregate(new List<string>(), (rows, word) =>
                rows is [.., var last] && last.Length + word.Length < length
                    ? [.. rows[..^1], $"{last} {word}"]
                    : [.. rows, word]
            );

    private double Across(double x) => Left + ((Right - Left) * X.Share(x));

    private double Down(double y) => Bottom - ((Bottom - Top) * Y.Share(y));

    private bool Hides(ChartLine line, ChartLine under) =>
        X.Ticks.Count > 1
        && line.Points.Count == under.Points.Count
        && line.Points.Zip(under.Points)
            .All(pair => pair.First.X == pair.Second.X && Math.Abs(Down(pair.First.Y) - Down(pair.Second.Y)) < 2);

    private IEnumerable<XElement> Frame()
    {
        var labelled = new List<double>();
        foreach (var tick in X.Ticks)
        {
            if (
                labelled.TrueForAll(other =>
                    Math.Abs(Across(other) - Across(tick))
                    > 6 + (Letter * (X.Label(other).Length + X.Label(tick).Length) / 2)
                )
            )
            {
                labelled.Add(tick);
                yield return Stroke($"M{Across(tick):0.##} {Top}V{Bottom + 4}", ("opacity", 0.13));
                yield return Text(Across(tick), Bottom + 18, X.Label(tick), ("text-anchor", "middle"));
            }
        }

        foreach (var tick in Y.Ticks)
        {
            yield return Stroke($"M{Left - 4:0.##} {Down(tick):0.##}H{Right}", ("opacity", 0.13));
            yield return Text(Left - 8, Down(tick) + 4, Y.Label(tick), ("text-anchor", "end"));
        }

        yield return Stroke($"M{Left:0.##} {Top}V{Bottom}H{Right}", ("opacity", 0.7));
        yield return Text((Left + Right) / 2, Bottom + 37, X.Title, ("text-anchor", "middle"), ("font-size", 13));
        yield return Text(
            -(Top + Bottom) / 2,
            22,
            Y.Title,
            ("text-anchor", "middle"),
            ("font-size", 13),
            ("transform", "rotate(-90)")
        );
    }

    private XElement Plot(ChartLine line, int index)
    {
        // Where all points share one x, they stand side by side so that their bars can be told apart.
        var shift = X.Ticks.Count == 1 ? (index - ((Lines.Count - 1) / 2.0)) * Math.Min(14, 140.0 / Lines.Count) : 0;
        var points = line
            .Points.Where(point => double.IsFinite(point.Y))
            .OrderBy(point => point.X)
            .Select(point => (Point: point, X: Across(point.X) + shift, Y: Down(point.Y)))
            .ToList();
        return Group(
            line.Style,
            points.Count > 1
                ? Trace(line.Style, "M" + string.Join('L', points.Select(at => $"{at.X:0.##} {at.Y:0.##}")))
                : null,
            points.Select(at =>
                at.Point.Error is > 0 and var error ? Bar(at.X, at.Point.Y - error, at.Point.Y + error) : null
            ),
            points.Select(at =>
                Marker(
                    line.Style,
                    at.X,
                    at.Y,
                    Shape(
                        "title",
                        [],
                        $"{line.Label} at {X.Label(at.Point.X)}: {Amounts.WithError(at.Point.Y, at.Point.Error)}"
                    )
                )
            )
        );
    }

    /// <summary>An end that the axis cuts off has no cap.</summary>
    private XElement Bar(double x, double low, double high) =>
        Stroke(
            $"M{x:0.##} {Down(high):0.##}V{Down(low):0.##}"
                + string.Concat(
                    new[] { low, high }
                        .Where(end => Y.Share(end) is > 0 and < 1)
                        .Select(end => $"M{x - 4:0.##} {Down(end):0.##}h8")
                ),
            ("class", "bar")
        );

    private static (List<XElement> Entries, double End) Legend(List<ChartLine> lines, double top)
    {
        const double Room = Width - (2 * Edge);
        var widest = Swatch + 8 + (Letter * lines.Select(line => line.Label.Length).DefaultIfEmpty().Max());
        var entries = new List<XElement>();
        foreach (var row in lines.Chunk(Math.Max(1, (int)(Room / widest))))
        {
            var labels = Array.ConvertAll(row, line => Wrap(line.Label, (int)((Room - Swatch) / Letter)));
            foreach (var (column, line) in row.Index())
            {
                var x = Edge + (column * widest);
                entries.Add(
                    Group(line.Style, Trace(line.Style, $"M{x:0.##} {top - 4}h28"), Marker(line.Style, x + 14, top - 4))
                );
                entries.AddRange(labels[column].Select((text, index) => Text(x + Swatch, top + (index * Row), text)));
            }

            top += Row * labels.Max(label => label.Count);
        }

        return (entries, top - 6);
    }
}
