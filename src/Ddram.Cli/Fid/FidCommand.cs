using System.CommandLine;

namespace Ddram.Cli.Fid;

/// <summary>The two commands of EDM's fid.py, with its flags. Each is a thin way to write a job with <c>images</c>.</summary>
internal static class FidCommand
{
    public const string DefaultExtractor = "inception";

    public static Command Create() =>
        new("fid", "Scores existing images, and makes reference statistics. Run again after a crash, it resumes.")
        {
            new FidCalcCommand(),
            new FidRefCommand(),
        };

    public static Option<string> ExtractorOption() =>
        new("--extractor")
        {
            Description = $"inception, dinov2, builtin:fashion, a path or a URL. The default is {DefaultExtractor}.",
            HelpName = "E",
        };
}
