using System.Text.RegularExpressions;

namespace Ddram.Cli.Output;

/// <summary>
/// The folder of <c>ddram generate</c>, which holds nothing but pictures. More seeds of one sampler may be added to it.
/// </summary>
/// <param name="sampler">The hash of all that decides the pictures but their seeds.</param>
internal sealed partial class PictureFolder(string path, string sampler, bool subdirs) : OutputFolder("--outdir", path)
{
    public override string Signpost => $"The pictures are in {Path}";

    protected override IEnumerable<string> Entries =>
        Directory.Exists(Path)
            ? new DirectoryInfo(Path)
                .EnumerateFileSystemInfos()
                .Select(entry => entry.Name)
                .Where(name => Numbered().IsMatch(name))
            : [];

    // Hidden, so that scoring this folder does not count stale pictures.
    protected override string PreviousOutputName => System.IO.Path.Combine(".ddram", "previous");

    protected override string Marker => Inside(".ddram", "pictures");

    protected override string OwnerOf(string jobId) => sampler;

    protected override string[]? Place(string[] parts)
    {
        if (parts is not ["runs", _, var thousand, var picture])
        {
            return null;
        }

        return subdirs ? [thousand, picture] : [picture];
    }

    [GeneratedRegex(@"^[0-9]{6,}(\.png)?$")]
    private static partial Regex Numbered();
}
