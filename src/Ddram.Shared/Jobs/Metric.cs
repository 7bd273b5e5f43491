using System.Text.Json.Serialization;
using Ddram.Shared.JobFiles;

namespace Ddram.Shared.Jobs;

internal enum Score
{
    Frechet,
    Kid,
    Prdc,
    InceptionScore,
}

/// <summary>One way of scoring every run: an extractor, a reference, and the scores to work out.</summary>
/// <param name="Extractor">Null for <c>identity</c>, and where no set needs one.</param>
/// <param name="Width">The number of features.</param>
/// <param name="Measure">What its Fréchet distance may be called.</param>
/// <param name="ReferenceImages">Their number, where the reference is a set of images.</param>
internal sealed record Metric(
    StoredFile? Extractor,
    StoredFile Reference,
    int Width,
    string Measure,
    int? ReferenceImages = null
)
{
    /// <summary>Those that the job asks for. The Fréchet distance is always among them.</summary>
    public IReadOnlyList<Score> Scores { get; init; } = [Score.Frechet];

    /// <summary>How many logits the extractor gives.</summary>
    public int Logits { get; init; }

    /// <summary>True where the job names no extractor, since it compares only features or statistics.</summary>
    public bool? NamesNoExtractor { get; init; }

    /// <summary>The <see cref="GivenSet.ChunkNames"/> of reference images.</summary>
    public IReadOnlyList<string>? ReferenceChunkNames { get; init; }

    [JsonIgnore]
    public Extraction Extraction => new(Extractor, Width, Logits);

    [JsonIgnore]
    public string? ExtractorName => NamesNoExtractor == true ? null : Extractor?.Name ?? Source.Identity;

    /// <summary>Null unless the reference is a set of images.</summary>
    [JsonIgnore]
    public GivenSet? ReferenceSet =>
        ReferenceImages is { } count
            ? new GivenSet(Reference, SetKind.Images, count) { ChunkNames = ReferenceChunkNames }
            : null;
}

/// <summary>One extractor's features, as chunks store them.</summary>
/// <param name="Extractor">Null for <c>identity</c>.</param>
/// <param name="Logits">They follow each row's features, so that a score that needs them can be added later.</param>
internal sealed record Extraction(StoredFile? Extractor, int Width, int Logits)
{
    [JsonIgnore]
    public int StoredWidth => Width + Logits;

    /// <summary>Names the features among a chunk's objects.</summary>
    [JsonIgnore]
    public string PartName => Extractor?.Sha256[..24] ?? Source.Identity;
}

/// <summary>A job's wish to save the mean and covariance of each run's features, for use as a reference.</summary>
/// <param name="ExtractorIdentity">The hash by which the saved file names its extractor.</param>
/// <param name="SavesFeatures">Whether each sample's features are saved too.</param>
internal sealed record StatisticsOutput(Extraction Extraction, string? ExtractorIdentity, bool SavesFeatures)
{
    public const string FileName = "statistics.npz";
    public const string FeaturesFileName = "features.npy";
}
