using System.Text.Json.Serialization;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;

namespace Ddram.Jobs.Resolved;

/// <summary>The parts of an extractor's output.</summary>
internal enum FeatureKind
{
    Usual,

    /// <summary>A classifier's, for the Inception Score.</summary>
    Logits,

    /// <summary>Those of sFID, from a middle layer of Inception.</summary>
    Spatial,
}

/// <summary>
/// One extractor's output, as chunks store it. A row has the features, then the logits, then any spatial features.
/// </summary>
/// <param name="Extractor">Null for <c>identity</c>.</param>
/// <param name="Logits">They are always stored, so that a score that needs them can be added later.</param>
internal sealed record Extraction(StoredFile? Extractor, int Width, int Logits)
{
    private const int HashDigits = 24;

    /// <summary>Null unless Inception resizes in another way than its default.</summary>
    public Resize? Resize { get; init; }

    /// <summary>The number of spatial features. Null unless the job asks for sFID.</summary>
    public int? SpatialWidth { get; init; }

    /// <summary>For <c>identity</c> on given images: the shape that every side's images are taken in.</summary>
    public PixelShape? Pixels { get; init; }

    /// <summary>The side of the <see cref="CentreCrop"/> that every side's images get first, if any.</summary>
    public int? Crop { get; init; }

    [JsonIgnore]
    public int StoredWidth => Width + Logits + WidthOf(FeatureKind.Spatial);

    /// <summary>Names the rows among a chunk's objects. An option that is not used adds nothing to it.</summary>
    [JsonIgnore]
    public string PartName
    {
        get
        {
            string?[] parts =
            [
                Extractor?.Sha256[..HashDigits] ?? Source.Identity,
                Resize?.Name(),
                SpatialWidth is null ? null : "spatial",
                Pixels is null ? null : $"{Pixels.Channels}x{Pixels.Height}x{Pixels.Width}",
                Crop is null ? null : $"crop{Crop}",
            ];
            return string.Join('-', parts.OfType<string>());
        }
    }

    /// <summary>How many of the values in a stored row of this length are features.</summary>
    public int FeaturesIn(int rowLength) => rowLength - Logits - WidthOf(FeatureKind.Spatial);

    public int WidthOf(FeatureKind kind) =>
        kind switch
        {
            FeatureKind.Usual => Width,
            FeatureKind.Logits => Logits,
            _ => SpatialWidth ?? 0,
        };

    /// <summary>Where these values begin in a stored row.</summary>
    public int StartOf(FeatureKind kind) =>
        kind switch
        {
            FeatureKind.Usual => 0,
            FeatureKind.Logits => Width,
            _ => Width + Logits,
        };
}
