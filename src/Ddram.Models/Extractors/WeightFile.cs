using System.Security.Cryptography;
using Ddram.Formats.Torch;
using Ddram.Models.Onnx;

namespace Ddram.Models.Extractors;

/// <summary>Turns the PyTorch weights of a known extractor into an ONNX model.</summary>
internal static class WeightFile
{
    public const string SourceKey = "source_sha256";

    public const string Supported =
        "The weights that can be read are those of FID's Inception (not torchvision's) and of DINOv2 ViT-S, B "
        + "and L without registers. Export any other extractor to ONNX.";

    /// <param name="keepWeights">If false, the model can be examined but not run.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or of another network.</exception>
    public static ModelProto Convert(Stream stream, bool keepWeights, InceptionOptions options)
    {
        var start = stream.Position;
        var model = Build(stream, keepWeights, options);
        stream.Position = start;
        model.MetadataProps.Add(
            new EntryProto { Key = SourceKey, Value = System.Convert.ToHexStringLower(SHA256.HashData(stream)) }
        );

        // The tensors that were read are garbage by now. Collect them, since ONNX Runtime's native allocations come
        // next and would not prompt a collection.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return model;
    }

    private static ModelProto Build(Stream stream, bool keepWeights, InceptionOptions options)
    {
        var weights = new StateDict(
            TorchFile.Read(stream) as PyObject ?? new PyObject("dict", []),
            stream.Length,
            keepWeights
        );
        if (InceptionGraph.Fits(weights))
        {
            return InceptionGraph.Build(weights, options);
        }

        if (DinoGraph.Fits(weights))
        {
            return DinoGraph.Build(weights);
        }

        throw new InvalidDataException($"it holds the weights of neither Inception nor DINOv2. {Supported}");
    }
}
