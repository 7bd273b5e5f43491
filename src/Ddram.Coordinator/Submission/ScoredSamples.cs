using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Sampling.Targets;

namespace Ddram.Coordinator.Submission;

/// <summary>What a metric scores, as far as it is known at submission: a model's samples, or a given set.</summary>
/// <param name="Count">Null for statistics, which have no single samples.</param>
internal abstract record ScoredSamples(int? Count)
{
    /// <summary>That of its first image. Null unless it has images that are used.</summary>
    public abstract PixelShape? ImageShape { get; }

    /// <summary>What an extractor sees of it, once its images have had a <see cref="CentreCrop"/>.</summary>
    public abstract ScoredSamples CroppedTo(int side);
}

/// <param name="Target">The model's exact law, if that is known.</param>
internal sealed record ModelSamples(JobModel Model, Target? Target, int Seeds) : ScoredSamples(Seeds)
{
    public override PixelShape? ImageShape =>
        Model.MakesImages ? new PixelShape(Model.Shape[0], Crop ?? Model.Shape[1], Crop ?? Model.Shape[2]) : null;

    public int SampleSize => ImageShape?.CountValues() ?? Model.SampleSize;

    private int? Crop { get; init; }

    public override ModelSamples CroppedTo(int side) => this with { Crop = side };
}

/// <summary>A given set, with what submission has learnt from its file.</summary>
internal sealed record InspectedSet(Source Source, GivenSet Set)
    : ScoredSamples(Set.Kind == SetKind.Statistics ? null : Set.Count)
{
    /// <summary>Null unless it has images that are used.</summary>
    public FirstImage? First { get; init; }

    /// <summary>Those that an extractor sees of its images, or saw for its statistics. Null if that is not known.</summary>
    public ImageSizes? Sizes { get; init; }

    /// <summary>Whether every image is grey. That is looked at only for <c>identity</c>.</summary>
    public bool IsKnownToBeGrey { get; init; }

    /// <summary>
    /// The width of its features or statistics. Images have none, and EDM2's statistics have one for each extractor.
    /// </summary>
    public IReadOnlyList<int> Widths { get; init; } = [];

    /// <summary>The width of its statistics of spatial features. Null unless it has them, and they are used.</summary>
    public int? SpatialWidth { get; init; }

    /// <summary>The identity of the extractor that its file says it was made with.</summary>
    public string? MadeWith { get; init; }

    /// <summary>The resizing that its file says it was made with.</summary>
    public string? MadeWithResize { get; init; }

    /// <summary>The crop that its file says it was made with.</summary>
    public int? MadeWithCrop { get; init; }

    public override PixelShape? ImageShape =>
        First?.Picture is { } picture ? new PixelShape(picture.Channels, picture.Height, picture.Width) : null;

    /// <summary>A set whose file has no hash yet.</summary>
    public static InspectedSet Of(Source source, SetKind kind, int count, Subset? subset = null) =>
        new(source, new GivenSet(new StoredFile(source.Name, Sha256: ""), kind, count) { Subset = subset });

    public override InspectedSet CroppedTo(int side) =>
        First is null
            ? this
            : this with
            {
                First = First with { Picture = First.Picture.CroppedTo(side) },
                Sizes = ImageSizes.Of(new ImageSize(side, side), Set.Count),
            };
}

internal sealed record FirstImage(string Name, Picture Picture);
