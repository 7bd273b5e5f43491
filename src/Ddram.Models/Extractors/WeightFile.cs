using System.Security.Cryptography;
using Ddram.Formats.Torch;
using Ddram.Models.Onnx;

namespace Ddram.Models.Extractors;

/// <summary>Turns the PyTorch weights of a known extractor into an ONNX model.</summary>
internal static class WeightFile
{
    public const string SourceKey = "source_sha256";

    public const string Supported =
        "The weights that can be read are those of FID's Inception (not torchvision's) and of DINOv2 ViT-S, B and L without registers. Export any other extractor to ONNX.";

    /// <param name="keepWeights">If false, the model can be examined but not run.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or of another network.</exception>
    public static ModelProto Convert(Stream stream, bool keepWeights)
    {
        var start = stream.Position;
        var model = Build(stream, keepWeights);
        stream.Position = start;
        model.MetadataProps.Add(
            new EntryProto { Key = SourceKey, Value = System.Convert.ToHexStringLower(SHA256.HashData(stream)) }
        );

        // Twice the file's size is now garbage. ONNX Runtime's allocations come next, and they would not prompt a collection.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return model;
    }

    private static ModelProto Build(Stream stream, bool keepWeights)
    {
        var weights = new StateDict(
            TorchFile.Read(stream) as PyObject ?? new PyObject("dict", []),
            stream.Length,
            keepWeights
        );
        return InceptionGraph.Fits(weights) ? InceptionGraph.Build(weights)
            : DinoGraph.Fits(weights) ? DinoGraph.Build(weights)
            : throw new InvalidDataException($"it holds the weights of neither Inception nor DINOv2. {Supported}");
    }
}
