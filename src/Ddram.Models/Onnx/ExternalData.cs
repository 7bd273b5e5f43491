using System.Globalization;
using Ddram.Formats;
using Ddram.Models.Folders;
using Google.Protobuf;

namespace Ddram.Models.Onnx;

/// <summary>
/// The tensors that an ONNX model keeps in other files. ONNX Runtime would open whatever path such a tensor names, so
/// it never sees one: each is read here, from the files that were uploaded with the graph.
/// </summary>
internal static class ExternalData
{
    // Only the main graph's weights can be handed to ONNX Runtime beside the graph. Others must fit in its 2 GB.
    private const long MaxBytesInNodes = 1 << 30;

    public static IEnumerable<string> FilesOf(ModelProto model) => ExternalTensors(model).Select(FileOf).Distinct();

    /// <param name="keepsWeights">If false, the files are checked and nothing is read.</param>
    public static void MoveInside(ModelProto model, ModelFolder? folder, bool keepsWeights)
    {
        var tensors = ExternalTensors(model).ToList();
        if (tensors.Count == 0)
        {
            return;
        }

        if (folder is null)
        {
            throw new InvalidDataException(
                "it keeps weights in other files (ONNX external data), which did not come with it. "
                    + "Zip them together, or save it as one file with onnx.save(onnx.load(path), path)."
            );
        }

        var mainWeights = new HashSet<TensorProto>(model.Graph.Initializer, ReferenceEqualityComparer.Instance);
        var bytesInNodes = 0L;
        foreach (var sharingAFile in tensors.GroupBy(FileOf))
        {
            using var file = folder.OpenNeeded(sharingAFile.Key);
            var bytesRead = 0L;
            foreach (var tensor in sharingAFile)
            {
                var bytes = RangeOf(tensor, file, sharingAFile.Key);
                bytesRead += bytes.Length;
                bytesInNodes += mainWeights.Contains(tensor) ? 0 : bytes.Length;
                CheckSizes(bytes.Length, bytesRead, file.Length, bytesInNodes);
                tensor.RawData = UnsafeByteOperations.UnsafeWrap(bytes.ReadStated(keepsWeights ? bytes.Length : 0));
                tensor.ExternalData.Clear();
                tensor.ClearDataLocation();
            }
        }
    }

    private static void CheckSizes(long tensorBytes, long bytesRead, long fileBytes, long bytesInNodes)
    {
        if (tensorBytes > Array.MaxLength)
        {
            throw new InvalidDataException("one of its tensors takes more than 2 GB, the limit.");
        }

        // Tensors may share bytes, which would let a small file ask for any amount of memory.
        if (bytesRead > 8 * fileBytes)
        {
            throw new InvalidDataException("its external data is used more than 8 times over, the limit.");
        }

        if (bytesInNodes > MaxBytesInNodes)
        {
            throw new InvalidDataException(
                "its subgraphs and constant nodes hold more than 1 GB of external data, the limit. "
                    + "Export its weights as initializers of the main graph."
            );
        }
    }

    private static StreamSlice RangeOf(TensorProto tensor, Stream file, string name)
    {
        var offset = Number(tensor, "offset") ?? 0;
        var length = Number(tensor, "length") ?? file.Length - offset;
        if (length < 0 || length > file.Length - offset)
        {
            throw new InvalidDataException(
                $"its external data '{name}' ends too soon, like a download that was cut off. Get it again."
            );
        }

        return new StreamSlice(file, offset, length);
    }

    private static long? Number(TensorProto tensor, string key)
    {
        if (Setting(tensor, key) is not { } text)
        {
            return null;
        }

        if (!long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            throw new InvalidDataException($"the {key} of its external data is not a number. Export it again.");
        }

        return number;
    }

    private static string FileOf(TensorProto tensor)
    {
        var location = Setting(tensor, "location") ?? "";
        var name = string.Join('/', location.Split('/', '\\').Where(part => part != "."));
        if (!ModelFolder.IsInside(name))
        {
            throw new InvalidDataException(
                $"its external data is at '{location}', which is not within the model's own folder. "
                    + "Export it with its data beside it."
            );
        }

        return name;
    }

    private static string? Setting(TensorProto tensor, string key) =>
        tensor.ExternalData.LastOrDefault(entry => entry.Key == key)?.Value;

    private static IEnumerable<TensorProto> ExternalTensors(ModelProto model)
    {
        var inFunctions = model.Functions.SelectMany(function =>
            function.Node.SelectMany(node => node.Attribute).Concat(function.AttributeProto)
        );
        return Tensors(model.Graph)
            .Concat(inFunctions.SelectMany(Tensors))
            .OfType<TensorProto>()
            .Where(tensor => tensor.DataLocation != 0 || tensor.ExternalData.Count > 0);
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
