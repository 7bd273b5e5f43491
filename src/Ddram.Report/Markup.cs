using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Ddram.Report;

/// <summary>Builds HTML and SVG as trees, so that no text can become markup.</summary>
internal static class Markup
{
    private static readonly string[] VoidTags = ["img", "meta"];

    public static XElement Tag(string name, params object?[] content) =>
        new(name, VoidTags.Contains(name) ? null : "", content);

    public static XAttribute Attribute(string name, object value) => new(name, value);

    public static XAttribute Class(string names) => new("class", names);

    /// <summary>Puts U+FFFD in place of what XML cannot hold, and of what would reorder the text around it.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    (Rune.IsControl(rune) && rune.Value != '\n')
                    || rune.Value is 0xFFFE or 0xFFFF or (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069)
                        ? Rune.ReplacementChar
                        : rune
                )
        );

    public static string Write(XElement root)
    {
        var copy = new XElement(root);
        foreach (var element in copy.DescendantsAndSelf())
        {
            element.Nodes().OfType<XText>().ToList().ForEach(text => text.Value = Printable(text.Value));
            element.Attributes().ToList().ForEach(attribute => attribute.Value = Printable(attribute.Value));
        }

        var written = new StringBuilder();
        using (
            var writer = XmlWriter.Create(
                written,
                new XmlWriterSettings { OmitXmlDeclaration = true, NewLineChars = "\n" }
            )
        )
        {
            copy.WriteTo(writer);
        }

        return written.ToString();
    }
}
