using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Shared;

namespace Ddram.Coordinator.Submission;

/// <summary>What makes an extractor and a reference belong together, in a job and in <c>ddram fid</c> alike.</summary>
internal static class ReferenceChecks
{
    /// <summary>FID and FD_DINOv2 are names for the published weights alone.</summary>
    public static string Measure(Extractor? extractor) =>
        PublishedWeights.WithHash(extractor?.SourceSha256)?.Score ?? "Fréchet distance";

    /// <summary>An extractor's identity in statistics files: that of its weights, whether or not they have been imported to ONNX.</summary>
    public static string Identity(Extractor extractor, string fileSha256) => extractor.SourceSha256 ?? fileSha256;

    /// <param name="found">The reference's number of features.</param>
    /// <param name="madeWith">The identity of the extractor that it says it was made with.</param>
    /// <param name="width">The extractor's number of features, if it is known.</param>
    /// <param name="identity">Null for <c>identity</c>.</param>
    /// <exception cref="InvalidDataException">The reference is not of this extractor.</exception>
    public static void RequireFit(int? found, string? madeWith, string extractorName, int? width, string? identity)
    {
        RequireScorable(found);
        if (found is not null && width is not null && found != width)
        {
            throw new InvalidDataException(
                $"it has {found} features, and the extractor '{extractorName}' gives {width}. Use a reference that was made with that extractor."
            );
        }

        if (madeWith is not null && madeWith != identity)
        {
            throw new InvalidDataException(
                $"it was made with another extractor than '{extractorName}'. Use that one, or make the reference again."
            );
        }
    }

    public static void RequireScorable(int? width)
    {
        if (width > Limits.FeatureWidth)
        {
            throw new InvalidDataException(
                $"it has {width:N0} features, and the limit is {Limits.FeatureWidth:N0}. Use an extractor with fewer."
            );
        }
    }

    public static void RequireEnough(int images)
    {
        if (images is < 2 or > Limits.Seeds)
        {
            throw new InvalidDataException(
                $"it holds {images:N0} PNG, JPEG, BMP or WebP images, and a score takes from 2 to {Limits.Seeds:N0}."
            );
        }
    }
}
