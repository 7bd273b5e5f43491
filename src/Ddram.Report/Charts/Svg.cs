using System.Xml.Linq;

namespace Ddram.Report.Charts;

/// <summary>
/// The pieces that charts are drawn from. They use real text in a generic font and no style sheet, since a drawing
/// program may ignore one.
/// </summary>
internal static class Svg
{
    /// <summary>The font is the reader's, so text is laid out as if every character were this wide.</summary>
    public const double LetterWidth = 7.2;

    private static readonly XNamespace Namespace = "http://www.w3.org/2000/svg";

    public static XElement Shape(string name, (string Name, object Value)[] attributes, params object?[] content) =>
        new(Namespace + name, attributes.Select(attribute => Attribute(attribute.Name, attribute.Value)), content);

    public static XElement Text(double x, double y, string text, params (string, object)[] more) =>
        Shape("text", [("x", x), ("y", y), ("fill", "currentColor"), .. more], text);

    public static XElement Stroke(string path, params (string, object)[] more) =>
        Shape("path", [("d", path), ("fill", "none"), ("stroke", "currentColor"), .. more]);

    /// <summary>Gives its content the style's colour.</summary>
    public static XElement Group(LineStyle style, params object?[] content) =>
        Shape("g", [("class", style.Class), ("color", style.Colour)], content);

    public static XElement Line(LineStyle style, string path) =>
        Stroke(path, ("stroke-width", 1.6), ("stroke-linejoin", "round"), ("stroke-dasharray", style.Dash));

    /// <param name="tip">Shown when the pointer rests on the marker.</param>
    public static XElement? Marker(LineStyle style, double x, double y, string? tip = null)
    {
        if (style.IsGuide)
        {
            return null;
        }

        var move = $"translate({x:0.##} {y:0.##})";
        (string, object)[] look = style.IsOpen
            ? [("transform", $"{move} scale(1.6)"), ("fill", "none"), ("stroke", "currentColor"), ("stroke-width", 0.8)]
            : [("transform", move), ("fill", "currentColor")];
        return Shape("path", [("d", style.Marker), .. look], tip is null ? null : Shape("title", [], tip));
    }

    private static XAttribute Attribute(string name, object value) =>
        new(name, value is double number ? Math.Round(number, 2) : value);
}
