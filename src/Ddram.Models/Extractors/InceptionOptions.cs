using Ddram.Formats.Images;

namespace Ddram.Models.Extractors;

/// <summary>The choices in building a graph from Inception's weights. No other extractor takes them.</summary>
/// <param name="WithSpatial">Whether the graph also gives the spatial features that sFID compares.</param>
internal sealed record InceptionOptions(Resize Resize = Resize.Tensorflow, bool WithSpatial = false)
{
    public const string OnlyInception =
        "only Inception's PyTorch weights give sfid, and take --resize or --protocol ('resize' or 'protocol' in a "
        + "job). Use the extractor 'inception', or its .pth file.";

    public static InceptionOptions Default { get; } = new();
}
