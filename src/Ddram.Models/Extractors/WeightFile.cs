using Ddram.Formats.Torch;
using Ddram.Models.Checkpoints;
using Ddram.Models.Onnx;

namespace Ddram.Models.Extractors;

/// <summary>Turns the PyTorch weights of a known extractor into an ONNX model.</summary>
internal static class WeightFile
{
    private const string Supported =
        "The weights that can be read are those of FID's Inception (not torchvision's) and of DINOv2 ViT-S, B "
        + "and L without registers. Export any other extractor to ONNX.";

    /// <param name="keepWeights">If false, only the tensors' headers are read, and the model cannot be run.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or of another network.</exception>
    public static ModelProto Convert(Stream stream, bool keepWeights, InceptionOptions options)
    {
        var model = Build(stream, keepWeights, options);

        // What was read on the way is garbage by now. Collect it, since ONNX Runtime's native allocations come next
        // and would not prompt a collection.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return model;
    }

    private static ModelProto Build(Stream stream, bool keepWeights, InceptionOptions options)
    {
        var weights = new StateDict(TorchFile.Read(stream) as PyObject ?? new PyObject("dict", []), keepWeights);
        var isInception = InceptionGraph.Fits(weights);
        if (!isInception && !DinoGraph.Fits(weights))
        {
            throw new InvalidDataException($"it holds the weights of neither Inception nor DINOv2. {Supported}");
        }

        var graph = GraphBuilder.Create(isInception ? InceptionGraph.Name : DinoGraph.Name);
        graph.KeepsWeights = keepWeights;
        graph.SourceBytes = stream.Length;
        try
        {
            return isInception ? InceptionGraph.Build(graph, weights, options) : DinoGraph.Build(graph, weights);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"{error.Message} {Supported}", error);
        }
    }
}
