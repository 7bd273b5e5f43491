using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Ddram.Report;

/// <summary>Builds HTML and SVG as trees, so that no text can become markup.</summary>
internal static class Markup
{
    // These have no closing tag.
    private static readonly string[] VoidTags = ["img", "meta"];

    /// <summary>
    /// A tag that is not void gets empty text, since HTML reads a self-closing div as one that never closes.
    /// </summary>
    public static XElement Tag(string name, params object?[] content) =>
        new(name, VoidTags.Contains(name) ? null : "", content);

    public static XAttribute Attribute(string name, object value) => new(name, value);

    public static XAttribute Class(string names) => new("class", names);

    /// <summary>Puts U+FFFD in place of what XML cannot hold, and of what would reorder the text around it.</summary>
    public static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => IsPrintable(rune) ? rune : Rune.ReplacementChar));

    public static string Write(XElement root)
    {
        var copy = new XElement(root);
        foreach (var element in copy.DescendantsAndSelf())
        {
            foreach (var text in element.Nodes().OfType<XText>())
            {
                text.Value = Printable(text.Value);
            }

            foreach (var attribute in element.Attributes())
            {
                attribute.Value = Printable(attribute.Value);
            }
        }

        var written = new StringBuilder();
        var settings = new XmlWriterSettings { OmitXmlDeclaration = true, NewLineChars = "\n" };
        using (var writer = XmlWriter.Create(written, settings))
        {
            copy.WriteTo(writer);
        }

        return written.ToString();
    }

    private static bool IsPrintable(Rune rune)
    {
        var isControl = Rune.IsControl(rune) && rune.Value != '\n';
        var isNotXml = rune.Value is 0xFFFE or 0xFFFF;
        var changesDirection = rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);
        return !(isControl || isNotXml || changesDirection);
    }
}
