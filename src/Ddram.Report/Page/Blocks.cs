using System.Xml.Linq;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The small pieces that every section of the report is made of.</summary>
internal static class Blocks
{
    /// <summary>A paragraph of explanation, in grey. Null sentences are left out.</summary>
    public static XElement Quiet(params string?[] sentences) =>
        Tag("p", Class("quiet"), string.Join(' ', sentences.OfType<string>()));

    /// <summary>A paragraph that the reader should not miss.</summary>
    public static XElement Note(string text) => Tag("p", Class("note"), text);

    public static string Capitalised(string word) => char.ToUpperInvariant(word[0]) + word[1..];

    /// <param name="style">The list's class in report.css.</param>
    public static XElement Terms(string style, IEnumerable<(string Term, object Value)> terms) =>
        Tag("dl", Class(style), terms.Select(entry => Tag("div", Tag("dt", entry.Term), Tag("dd", entry.Value))));
}
