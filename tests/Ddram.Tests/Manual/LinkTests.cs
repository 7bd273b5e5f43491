using System.Text.RegularExpressions;

namespace Ddram.Tests.Manual;

public sealed partial class LinkTests
{
    [Fact]
    public void Every_link_within_the_manual_leads_to_a_file_and_a_heading()
    {
        string[] pages = [Repository.File("README.md"), .. Directory.GetFiles(Repository.File("docs"), "*.md")];

        var links =
            from page in pages
            from link in Link().Matches(File.ReadAllText(page))
            select (Page: page, Path: link.Groups["path"].Value, Anchor: link.Groups["anchor"].Value);

        Assert.NotEmpty(links);
        Assert.Empty(
            links
                .Where(link => !Leads(link.Page, link.Path, link.Anchor))
                .Select(link => $"{Path.GetFileName(link.Page)}: {link.Path}#{link.Anchor}")
                .ToList()
        );
    }

    private static bool Leads(string page, string path, string anchor)
    {
        var target = path.Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, path);
        return Path.Exists(target) && (anchor.Length == 0 || File.ReadLines(target).Select(AnchorOf).Contains(anchor));
    }

    /// <summary>As GitHub makes it from a heading. Null for any other line.</summary>
    private static string? AnchorOf(string line) =>
        line.StartsWith('#')
            ? Punctuation().Replace(line.TrimStart('#').Trim().ToLowerInvariant(), "").Replace(' ', '-')
            : null;

    [GeneratedRegex(@"\]\((?<path>[^():#\s]*)(#(?<anchor>[^()\s]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();
}
