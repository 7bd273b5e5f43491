using System.Xml.Linq;
using Ddram.Jobs;
using static Ddram.Report.Charts.Svg;

namespace Ddram.Report.Charts;

/// <param name="Error">Half the length of its error bar.</param>
internal sealed record ChartPoint(double X, double Y, double? Error = null);

/// <param name="Label">A line with an empty one is left out of the legend.</param>
internal sealed record ChartLine(string Label, LineStyle Style, IReadOnlyList<ChartPoint> Points);

/// <summary>Lines with error bars and a legend, as SVG.</summary>
internal sealed record LineChart(string Title, string Subtitle, Axis X, Axis Y, IReadOnlyList<ChartLine> Lines)
{
    private const double Width = 460;
    private const double Margin = 12;

    // The edges of the plot itself. The left one depends on the labels beside it.
    private const double Top = 50;
    private const double Bottom = 290;
    private const double Right = Width - 14;

    // Names that do not fit side by side are slanted, and cut in the middle to this length.
    private const int LongestName = 24;

    private static readonly (string, object) Centred = ("text-anchor", "middle");

    /// <summary>Whether the points are joined. Things that have no order, such as sets of images, are not.</summary>
    public bool JoinsPoints { get; init; } = true;

    private double Left => 38 + (LetterWidth * LongestLabel(Y));

    private bool SlantsNames => X.Names is not null && LetterWidth * LongestLabel(X) * X.Ticks.Count > Right - Left;

    private double XTitleBaseline =>
        Bottom + 37 + (SlantsNames ? 0.8 * LetterWidth * Math.Min(LongestLabel(X), LongestName) : 0);

    public string Description => $"{Y.Title} against {X.Title}: {Title}, {Subtitle}";

    public XElement Draw()
    {
        List<ChartLine> lines = [.. Lines.Select(OpenedIfItHidesAnother)];
        var labelled = lines.FindAll(line => line.Label.Length > 0);
        var legend = Legend.Of(labelled, Margin, XTitleBaseline + 25, Width - (2 * Margin));
        var height = Math.Ceiling(legend.Bottom);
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
            Shape("title", [], Description),
            Shape("rect", [("class", "paper"), ("width", Width), ("height", height), ("fill", "#fff")]),
            Text(Margin, 19, Cut(Title, 48), ("font-size", 14), ("font-weight", "bold")),
            Text(Margin, 37, Cut(Subtitle, 64), ("opacity", 0.75)),
            XTicks(),
            YTicks(),
            Frame(),
            lines.Select(Plot),
            legend.Shapes
        );
    }

    private static int LongestLabel(Axis axis) =>
        axis.Ticks.Select(tick => axis.Label(tick).Length).DefaultIfEmpty().Max();

    private static string Cut(string text, int length) => text.Length <= length ? text : $"{text[..(length - 1)]}…";

    private static string CutInTheMiddle(string text, int length) =>
        text.Length <= length ? text : $"{text[..(length / 2)]}…{text[^((length - 1) / 2)..]}";

    private double Across(double x) => Left + ((Right - Left) * X.Share(x));

    private double Down(double y) => Bottom - ((Bottom - Top) * Y.Share(y));

    private ChartLine OpenedIfItHidesAnother(ChartLine line, int index)
    {
        var hidesAnother = X.Ticks.Count > 1 && Lines.Take(index).Any(earlier => Coincide(line, earlier));
        return line with { Style = line.Style with { IsOpen = line.Style.IsOpen || hidesAnother } };
    }

    private bool Coincide(ChartLine one, ChartLine other)
    {
        return one.Points.Count == other.Points.Count && one.Points.Zip(other.Points, AreClose).All(close => close);

        bool AreClose(ChartPoint a, ChartPoint b) => a.X == b.X && Math.Abs(Down(a.Y) - Down(b.Y)) < 2;
    }

    /// <summary>A tick is left out if its label would touch that of an earlier one.</summary>
    private IEnumerable<XElement> XTicks()
    {
        var drawn = new List<double>();
        var isSlanted = SlantsNames;
        foreach (var tick in X.Ticks)
        {
            if (drawn.Exists(other => Math.Abs(Across(other) - Across(tick)) <= HalfRoom(other) + HalfRoom(tick)))
            {
                continue;
            }

            drawn.Add(tick);
            var x = Across(tick);
            yield return Stroke($"M{x:0.##} {Top}V{Bottom + 4}", ("opacity", 0.13));
            yield return isSlanted ? SlantedLabel(x, X.Label(tick)) : Text(x, Bottom + 18, X.Label(tick), Centred);
        }

        double HalfRoom(double tick) => isSlanted ? 8 : 3 + (LetterWidth * X.Label(tick).Length / 2);
    }

    /// <summary>It slants as far as it can without crossing the chart's left edge.</summary>
    private XElement SlantedLabel(double x, string name)
    {
        var length = LetterWidth * Math.Min(LongestLabel(X), LongestName);
        var roomAtLeft = Across(X.Ticks[0]);
        var degrees = Math.Max(40, double.RadiansToDegrees(Math.Acos(Math.Min(1, roomAtLeft / length))));
        var turn = $"rotate({-degrees:0} {x + 3:0.##} {Bottom + 12})";
        return Text(x + 3, Bottom + 12, CutInTheMiddle(name, LongestName), ("text-anchor", "end"), ("transform", turn));
    }

    private IEnumerable<XElement> YTicks()
    {
        foreach (var tick in Y.Ticks)
        {
            yield return Stroke($"M{Left - 4:0.##} {Down(tick):0.##}H{Right}", ("opacity", 0.13));
            yield return Text(Left - 8, Down(tick) + 4, Y.Label(tick), ("text-anchor", "end"));
        }
    }

    private XElement[] Frame() =>
        [
            Stroke($"M{Left:0.##} {Top}V{Bottom}H{Right}", ("opacity", 0.7)),
            Text((Left + Right) / 2, XTitleBaseline, Cut(X.Title, 52), Centred, ("font-size", 13)),
            Text(-(Top + Bottom) / 2, 22, Y.Title, Centred, ("font-size", 13), ("transform", "rotate(-90)")),
        ];

    private XElement Plot(ChartLine line, int index)
    {
        // Where all points share one x, they stand side by side so that their bars can be told apart.
        var spacing = X.Ticks.Count == 1 ? Math.Min(14, 140.0 / Lines.Count) : 0;
        var shift = spacing * (index - ((Lines.Count - 1) / 2.0));
        var corners = new List<string>();
        var bars = new List<XElement>();
        var markers = new List<XElement?>();
        foreach (var point in line.Points.Where(point => double.IsFinite(point.Y)).OrderBy(point => point.X))
        {
            var x = Across(point.X) + shift;
            var y = Down(point.Y);
            corners.Add($"{x:0.##} {y:0.##}");
            if (point.Error > 0)
            {
                bars.Add(ErrorBar(x, point.Y - point.Error.Value, point.Y + point.Error.Value));
            }

            var where = line.Label.Length > 0 ? $"{line.Label} at {X.Label(point.X)}" : X.Label(point.X);
            var tip = $"{where}: {Amounts.WithError(point.Y, point.Error)}";
            markers.Add(Marker(line.Style, x, y, tip));
        }

        var path = JoinsPoints && corners.Count > 1 ? Line(line.Style, $"M{string.Join('L', corners)}") : null;
        return Group(line.Style, path, bars, markers);
    }

    /// <summary>An end that the axis cuts off has no cap.</summary>
    private XElement ErrorBar(double x, double low, double high)
    {
        double[] ends = [low, high];
        var caps = ends.Where(end => Y.Share(end) is > 0 and < 1).Select(end => $"M{x - 4:0.##} {Down(end):0.##}h8");
        return Stroke($"M{x:0.##} {Down(high):0.##}V{Down(low):0.##}{string.Concat(caps)}", ("class", "bar"));
    }
}
