using Ddram.Formats;
using Google.Protobuf;

namespace Ddram.Models.Onnx;

/// <summary>Reads a user's ONNX file without ONNX Runtime.</summary>
internal static class OnnxFile
{
    // Broadcasting, which the stage update needs, came with this opset. It is also the oldest that ONNX Runtime promises to run.
    private const int OldestOpset = 7;

    /// <exception cref="InvalidDataException">The stream is not an ONNX model that stands alone.</exception>
    public static ModelProto Read(Stream stream)
    {
        stream.RequireUnder2GB();
        OnnxLimits.Check(stream);
        var model = Parse(stream);
        if (model.Graph is null || model.Graph.Node.Count == 0)
        {
            throw new InvalidDataException("it is not an ONNX model: it holds no graph.");
        }

        if (model.OpsetImport.FirstOrDefault(set => set.Domain is "" or "ai.onnx")?.Version is not >= OldestOpset)
        {
            throw new InvalidDataException(
                $"it needs an ONNX opset of {OldestOpset} or later. Export it again with opset 17."
            );
        }

        // ONNX Runtime would open whatever path such a tensor names.
        var inFunctions = model.Functions.SelectMany(function =>
            function.Node.SelectMany(node => node.Attribute).Concat(function.AttributeProto)
        );
        if (
            Tensors(model.Graph)
                .Concat(inFunctions.SelectMany(Tensors))
                .Any(tensor => tensor is { DataLocation: not 0 } or { ExternalData.Count: > 0 })
        )
        {
            throw new InvalidDataException(
                "it keeps weights in other files (ONNX external data). Save it as one file, with onnx.save(onnx.load(path), path)."
            );
        }

        model.TrainingInfo.Clear();
        return model;
    }

    public static string? Metadata(this ModelProto model, string key) =>
        model.MetadataProps.FirstOrDefault(entry => entry.Key == key)?.Value;

    public static InvalidDataException Damaged() =>
        new("it is not an ONNX model, or it is cut off. If it was downloaded, get it again.");

    private static ModelProto Parse(Stream stream)
    {
        try
        {
            return ModelProto.Parser.ParseFrom(stream);
        }
        catch (InvalidProtocolBufferException)
        {
            throw Damaged();
        }
    }

    private static IEnumerable<TensorProto?> Tensors(GraphProto? graph) =>
        graph is null
            ? []
            : graph
                .Initializer.Concat(graph.SparseInitializer.SelectMany(Tensors))
                .Concat(graph.Node.SelectMany(node => node.Attribute).SelectMany(Tensors));

    private static IEnumerable<TensorProto?> Tensors(AttributeProto attribute) =>
        [
            attribute.T,
            .. attribute.Tensors,
            .. attribute.Graphs.Append(attribute.G).SelectMany(Tensors),
            .. attribute.SparseTensors.Append(attribute.SparseTensor).SelectMany(Tensors),
        ];

    private static IEnumerable<TensorProto?> Tensors(SparseTensorProto? sparse) => [sparse?.Values, sparse?.Indices];
}
