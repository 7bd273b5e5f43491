using System.Globalization;
using Google.Protobuf;

namespace Ddram.Models.Onnx;

/// <summary>
/// A model whose larger weights lie beside its graph, as ONNX's external data. One Protocol Buffers message ends at
/// 2 GB, so this is how a larger model is saved, and how it is handed to ONNX Runtime.
/// </summary>
/// <param name="Model">A copy in which those weights only say where they are.</param>
/// <param name="Weights">Their bytes, in the graph's order.</param>
internal sealed record DetachedWeights(ModelProto Model, IReadOnlyList<ByteString> Weights)
{
    /// <summary>ONNX's number for a tensor whose data lies in another file.</summary>
    public const int External = 1;

    // Smaller constants stay in the graph, since ONNX Runtime reads some of them to work out shapes.
    private const int LeastBytes = 4096;

    /// <summary>The bytes of the main graph's weights.</summary>
    public static long BytesOf(ModelProto model) => model.Graph.Initializer.Sum(weight => (long)weight.RawData.Length);

    /// <param name="place">Given each weight in turn with its index, says where it will lie.</param>
    public static DetachedWeights From(ModelProto source, Func<int, ByteString, (string File, long Offset)> place)
    {
        // A clone shares the weights' bytes.
        var model = source.Clone();
        var weights = new List<ByteString>();
        foreach (var tensor in model.Graph.Initializer.Where(tensor => tensor.RawData.Length >= LeastBytes))
        {
            var (file, offset) = place(weights.Count, tensor.RawData);
            weights.Add(tensor.RawData);
            tensor.ExternalData.Add(Entry("location", file));
            tensor.ExternalData.Add(Entry("offset", offset.ToString(CultureInfo.InvariantCulture)));
            tensor.ExternalData.Add(Entry("length", tensor.RawData.Length.ToString(CultureInfo.InvariantCulture)));
            tensor.DataLocation = External;
            tensor.ClearRawData();
        }

        return new DetachedWeights(model, weights);
    }

    /// <summary>
    /// Writes the weights end to end, and gives the graph that looks for them in a file of this name.
    /// </summary>
    public static ModelProto WriteBeside(ModelProto source, string name, Stream data) => From(source, (_, bytes) =>
        {
            // At whole pages, so that other programs can map each weight.
            data.Write(new byte[-data.Position & 4095]);
            var offset = data.Position;
            data.Write(bytes.Span);
            return (name, offset);
        }).Model;

    private static EntryProto Entry(string key, string value) => new() { Key = key, Value = value };
}
