namespace Ddram.Models.Extractors;

/// <summary>A weight file that published scores were computed with.</summary>
/// <param name="Name">What a job file calls it.</param>
/// <param name="Score">What the Fréchet distance is called with these weights, and with no others.</param>
/// <param name="Size">In bytes.</param>
internal sealed record PublishedFile(string Name, string Score, Uri Url, long Size, string Sha256)
{
    public string FileName => Url.Segments[^1];
}

internal static class PublishedWeights
{
    public static PublishedFile Inception { get; } =
        new(
            "inception",
            "FID",
            new Uri(
                "https://github.com/toshas/torch-fidelity/releases/download/v0.2.0/weights-inception-2015-12-05-6726825d.pth"
            ),
            95_628_359,
            "6726825d0af5f729cebd5821db510b11b1cfad8faad88a03f1befd49fb9129b2"
        );

    public static PublishedFile DinoV2 { get; } =
        new(
            "dinov2",
            "FD_DINOv2",
            new Uri("https://dl.fbaipublicfiles.com/dinov2/dinov2_vitl14/dinov2_vitl14_pretrain.pth"),
            1_217_586_395,
            "d5383ea8f4877b2472eb973e0fd72d557c7da5d3611bd527ceeb1d7162cbf428"
        );

    public static IReadOnlyList<PublishedFile> All { get; } = [Inception, DinoV2];

    public static PublishedFile? Named(string name) => All.FirstOrDefault(file => file.Name == name);

    /// <summary>
    /// The published file with this hash, such as an <see cref="Extractor.SourceSha256"/>. Null for any other weights.
    /// </summary>
    public static PublishedFile? WithHash(string? sha256) => All.FirstOrDefault(file => file.Sha256 == sha256);
}
