using System.Text.Json.Serialization;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Scoring;

namespace Ddram.Jobs.Resolved;

/// <summary>One way of scoring every run: an extractor, a reference, and the scores to work out.</summary>
/// <param name="Extractor">Null for <c>identity</c>, and where no set needs one.</param>
/// <param name="Reference">Null where none of its scores needs one.</param>
/// <param name="Width">The number of features.</param>
/// <param name="Measure">What its leading score may be called.</param>
/// <param name="ReferenceImages">Their number, where the reference's images are used.</param>
internal sealed record Metric(
    StoredFile? Extractor,
    StoredFile? Reference,
    int Width,
    string Measure,
    int? ReferenceImages = null
)
{
    /// <summary>Those that the job lists, and with a reference the Fréchet distance. A protocol adds its own.</summary>
    public IReadOnlyList<Score> Scores { get; init; } = [Score.Frechet];

    /// <summary>How many logits the extractor gives.</summary>
    public int Logits { get; init; }

    /// <summary>True where the job names no extractor, since it compares only features or statistics.</summary>
    public bool? NamesNoExtractor { get; init; }

    /// <summary>The <see cref="GivenSet.ChunkNames"/> of reference images.</summary>
    public IReadOnlyList<string>? ReferenceChunkNames { get; init; }

    /// <summary>The <see cref="GivenSet.Traits"/> of reference images.</summary>
    public SetTraits? ReferenceTraits { get; init; }

    public Protocol? Protocol { get; init; }

    /// <inheritdoc cref="Extraction.Resize"/>
    public Resize? Resize { get; init; }

    /// <inheritdoc cref="Extraction.SpatialWidth"/>
    public int? SpatialWidth { get; init; }

    /// <inheritdoc cref="Extraction.Pixels"/>
    public PixelShape? Pixels { get; init; }

    /// <inheritdoc cref="Extraction.Crop"/>
    public int? Crop { get; init; }

    /// <summary>
    /// The resizing that results name: <see cref="Resize"/>, or the default one for Inception. Saying the default must
    /// not change a job's id, so this is stored with the <see cref="JobNotes"/>.
    /// </summary>
    [JsonIgnore]
    public Resize? NamedResize
    {
        get => field ?? Resize;
        init;
    }

    /// <summary>Every score that it gives.</summary>
    [JsonIgnore]
    public IReadOnlyList<Score> Computed => Protocol.With(Scores);

    /// <summary>The score that runs are ranked, charted and compared by.</summary>
    [JsonIgnore]
    public Score Leading => Computed[0];

    [JsonIgnore]
    public Extraction Extraction =>
        new(Extractor, Width, Logits)
        {
            Resize = Resize,
            SpatialWidth = SpatialWidth,
            Pixels = Pixels,
            Crop = Crop,
        };

    [JsonIgnore]
    public string? ExtractorName => NamesNoExtractor == true ? null : Extractor?.Name ?? Source.Identity;

    /// <summary>Null unless the reference's images are used.</summary>
    [JsonIgnore]
    public GivenSet? ReferenceSet =>
        Reference is not null && ReferenceImages is { } count
            ? new GivenSet(Reference, SetKind.Images, count)
            {
                ChunkNames = ReferenceChunkNames,
                Traits = ReferenceTraits,
            }
            : null;
}

/// <summary>A job's wish to save the mean and covariance of each run's features, for use as a reference.</summary>
/// <param name="ExtractorIdentity">The hash by which the saved file names its extractor.</param>
/// <param name="SavesFeatures">Whether each sample's features are saved too.</param>
internal sealed record StatisticsOutput(Extraction Extraction, string? ExtractorIdentity, bool SavesFeatures)
{
    public const string FileName = "statistics.npz";
    public const string FeaturesFileName = "features.npy";

    /// <summary>The resizing that the saved file names. Null unless the extractor is Inception.</summary>
    public Resize? NamedResize { get; init; }
}
