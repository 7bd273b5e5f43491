using System.Text.RegularExpressions;

namespace Ddram.Tests.Manual;

internal static class ManualPage
{
    public static string Read(string path) => File.ReadAllText(Repository.File(path)).ReplaceLineEndings("\n");

    /// <summary>The contents of a page's code blocks in one language, in order.</summary>
    public static List<string> Blocks(string path, string language)
    {
        var blocks = Regex.Matches(Read(path), $"```{language}\n(.*?)```", RegexOptions.Singleline);
        return [.. blocks.Select(block => block.Groups[1].Value)];
    }
}
