using Ddram.Formats;
using Ddram.Models.Decoding;
using Ddram.Models.Families;
using Ddram.Models.Folders;
using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models;

/// <summary>The graph that turns one model's states into images from −1 to 1.</summary>
/// <param name="StateShape">That of what it takes.</param>
/// <param name="ImageShape">C, H and W of what it gives.</param>
/// <param name="Flop">Floating-point operations for one image.</param>
internal sealed record Decoder(
    ModelProto Model,
    IReadOnlyList<int> StateShape,
    IReadOnlyList<int> ImageShape,
    double Flop
)
{
    public const string Input = "states";
    public const string Output = "images";

    /// <summary>The most states that one call can take. Null where the batch is free.</summary>
    public int? MostRows { get; init; }

    /// <summary>The first release that could read its file.</summary>
    public Version Since { get; init; } = Releases.Second;

    /// <summary>Whole sentences on what may make the images wrong, or null.</summary>
    public string? Warning { get; init; }

    /// <param name="stream">An ONNX file, an AutoencoderKL's zipped folder, or a model that holds either.</param>
    /// <param name="network">The model whose states it will decode.</param>
    /// <param name="keepsWeights">If false, it is only checked and described.</param>
    /// <exception cref="InvalidDataException">It is no such decoder, or does not fit the network.</exception>
    public static Decoder Load(Stream stream, Denoiser network, bool keepsWeights = true)
    {
        if (network.Facts.IsInPixels)
        {
            throw new InvalidDataException("the network's samples are images already. Remove 'decoder'.");
        }

        if (!ModelFile.IsZippedFolder(stream))
        {
            return FileKinds.Of(stream) == FileKind.Other
                ? OnnxDecoder.Build(OnnxFile.Read(stream, folder: null, keepsWeights), network, keepsWeights)
                : throw new InvalidDataException(
                    "it is a single file, and not of ONNX. A decoder is an ONNX graph, or the diffusers folder of an "
                        + "AutoencoderKL, which has 'config.json' beside the weights. Name that folder."
                );
        }

        using var folder = new ZipFolder(stream) { ChecksLargeFiles = keepsWeights };
        if (!folder.Has(ModelPackage.GraphName))
        {
            return DiffusersDecoder.Build(folder, network, keepsWeights);
        }

        using var graph = folder.Open(ModelPackage.GraphName);
        return OnnxDecoder.Build(OnnxFile.Read(graph, folder, keepsWeights), network, keepsWeights);
    }

    /// <exception cref="InvalidDataException">Such an image is too large to be a sample.</exception>
    public static int[] CheckedShape(long channels, long height, long width) =>
        (double)channels * height * width <= Denoiser.MaxSampleSize
            ? [(int)channels, (int)height, (int)width]
            : throw new InvalidDataException(
                $"its images would be {channels} x {height} x {width}, "
                    + $"and the limit is {Denoiser.MaxSampleSize:N0} values a sample."
            );
}
