using Ddram.Formats.Images;

namespace Ddram.Models.Extractors;

/// <summary>The choices in building a graph from Inception's weights. No other extractor takes them.</summary>
/// <param name="WithSpatial">Whether the graph also gives the spatial features that sFID compares.</param>
internal sealed record InceptionOptions(Resize Resize = Resize.Tensorflow, bool WithSpatial = false)
{
    public static InceptionOptions Default { get; } = new();
}
