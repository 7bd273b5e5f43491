using System.Xml.Linq;

namespace Ddram.Tests.Deployment;

/// <summary>The stages of docker/Dockerfile, in which every instruction is one line.</summary>
internal static class Dockerfile
{
    private static readonly string[][] Lines =
    [
        .. File.ReadLines(Repository.File("docker/Dockerfile")).Select(line => line.Split(' ')),
    ];

    public static IEnumerable<string> Stages => Lines.Where(words => words[0] == "FROM").Select(words => words[^1]);

    public static IEnumerable<string> Images =>
        Stages.Where(stage => Arguments(stage, "ENTRYPOINT").Any()).Select(Image);

    public static string Image(string stage)
    {
        var version = XDocument.Load(Repository.File("Directory.Build.props")).Descendants("Version").Single().Value;
        return $"ddram-{stage}:{version}";
    }

    /// <summary>The words that follow each instruction of one kind in a stage.</summary>
    public static IEnumerable<string[]> Arguments(string stage, string instruction) =>
        Lines
            .SkipWhile(words => words[0] != "FROM" || words[^1] != stage)
            .Skip(1)
            .TakeWhile(words => words[0] != "FROM")
            .Where(words => words[0] == instruction)
            .Select(words => words[1..]);
}
