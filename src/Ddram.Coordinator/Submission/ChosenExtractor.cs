using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Extractors;

namespace Ddram.Coordinator.Submission;

/// <summary>A metric's extractor, with the width that its features will have.</summary>
/// <param name="Source">Null if the job names none.</param>
/// <param name="Name">For messages.</param>
internal sealed record ChosenExtractor(Source? Source, string Name, int Width)
{
    /// <summary>Null for <c>identity</c> too.</summary>
    public StoredFile? File { get; init; }

    /// <summary>The graph in <see cref="File"/>. It has no weights, and cannot be run.</summary>
    public Extractor? Network { get; init; }

    /// <summary>The hash by which files of statistics name it.</summary>
    public string? Identity { get; init; }

    /// <summary>Null unless the features are known to be Inception's.</summary>
    public Resize? Resize { get; init; }

    /// <inheritdoc cref="Extraction.Pixels"/>
    public PixelShape? Pixels { get; init; }

    public Extraction Extraction =>
        new(File, Width, Network?.Logits ?? 0)
        {
            Resize = OtherResize,
            SpatialWidth = Network?.Spatial > 0 ? Network.Spatial : null,
            Pixels = Pixels,
        };

    /// <summary>
    /// What the Fréchet distance is called. FID and FD_DINOv2 are names for the published weights alone, and a
    /// resizing other than the usual one is part of the name.
    /// </summary>
    public string Measure
    {
        get
        {
            var name = PublishedWeights.WithHash(Network is null ? null : Identity)?.Score ?? "Fréchet distance";
            return OtherResize is { } resize ? $"{name} ({resize.Name()} resizing)" : name;
        }
    }

    private Resize? OtherResize => Network is null || Resize == InceptionOptions.Default.Resize ? null : Resize;
}
